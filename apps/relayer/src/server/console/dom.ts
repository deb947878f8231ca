type Absent = undefined | null | false | ''
export type Child = Node | string | Absent | readonly Child[]
type Attributes = Record<string, string | number | Absent>

const isShown = <T>(value: T | Absent): value is T =>
  value !== undefined && value !== null && value !== false && value !== ''

const isAttributes = (part: Child | Attributes): part is Attributes => part?.constructor === Object

export const flatten = (child: Child): (Node | string)[] =>
  Array.isArray(child) ? child.flatMap(flatten) : isShown(child) ? [child as Node | string] : []

function build<E extends Element>(
  create: (tag: string) => E,
): (selector: string, first?: Attributes | Child, ...rest: Child[]) => E {
  return (selector, first, ...rest) => {
    const [tag = 'div', ...classes] = selector.split('.')
    const element = create(tag)
    if (classes.length > 0) element.classList.add(...classes)
    for (const [name, value] of Object.entries(isAttributes(first) ? first : {}))
      if (isShown(value)) element.setAttribute(name, `${value}`)
    element.append(...flatten(isAttributes(first) ? rest : [first, ...rest]))
    return element
  }
}

/** Builds an element from `tag.class.class`. Children that are not nodes become text, never markup. */
export const h = build((tag) => document.createElement(tag))
/** The same for drawings. The security policy forbids `style` attributes, so sizes are drawn in SVG. */
export const svg = build((tag) => document.createElementNS('http://www.w3.org/2000/svg', tag))

const keyOf = (node: Node): string | undefined => (node instanceof HTMLElement ? node.dataset.key : undefined)

/** A row that now stands for another message must not inherit the focus on its buttons. */
const isSameThing = (a: Node, b: Node): boolean => a.nodeName === b.nodeName && keyOf(a) === keyOf(b)

function patchNode(node: ChildNode, wanted: Node): void {
  if (!isSameThing(node, wanted)) node.replaceWith(wanted)
  else if (node instanceof Element && wanted instanceof Element) {
    // Whether a `details` is open is the reader's choice.
    for (const name of node.getAttributeNames())
      if (name !== 'open' && !wanted.hasAttribute(name)) node.removeAttribute(name)
    for (const { name, value } of wanted.attributes)
      if (node.getAttribute(name) !== value) node.setAttribute(name, value)
    patch(node, [...wanted.childNodes])
  } else if (node.nodeValue !== wanted.nodeValue) node.nodeValue = wanted.nodeValue
}

/** Changes only what differs, so that a refresh keeps the focus, the selection and the scroll. */
export function patch(parent: Element, children: readonly Node[]): void {
  const keys = new Set(children.map(keyOf))
  for (const node of [...parent.children]) if (keyOf(node) && !keys.has(keyOf(node))) node.remove()
  for (const [at, wanted] of children.entries()) {
    const node = parent.childNodes[at]
    if (!node) parent.append(wanted)
    else if (keyOf(node) && !isSameThing(node, wanted)) node.before(wanted)
    else patchNode(node, wanted)
  }
  while (parent.childNodes.length > children.length) parent.lastChild?.remove()
}

/** Loads a page's data, and returns its elements. */
export type Page = () => Promise<Child>
