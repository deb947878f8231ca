const isShown = (value) => value !== undefined && value !== null && value !== false && value !== ''

/** Builds an element from `tag.class.class`. Children that are not nodes become text, never markup. */
export function h(selector, ...parts) {
  const [tag, ...classes] = selector.split('.')
  const element = document.createElement(tag)
  if (classes.length > 0) element.className = classes.join(' ')
  const attributes = parts[0]?.constructor === Object ? parts.shift() : {}
  for (const [name, value] of Object.entries(attributes))
    if (isShown(value)) element.setAttribute(name, value)
  element.append(...parts.flat(Number.POSITIVE_INFINITY).filter(isShown))
  return element
}

/** A row that now stands for another message must not inherit the focus on its buttons. */
const isSameThing = (a, b) => a.nodeName === b.nodeName && a.dataset?.key === b.dataset?.key

function patchNode(node, wanted) {
  if (!isSameThing(node, wanted)) node.replaceWith(wanted)
  else if (node instanceof Text) {
    if (node.data !== wanted.data) node.data = wanted.data
  } else {
    for (const name of node.getAttributeNames()) if (!wanted.hasAttribute(name)) node.removeAttribute(name)
    for (const { name, value } of wanted.attributes)
      if (node.getAttribute(name) !== value) node.setAttribute(name, value)
    patch(node, [...wanted.childNodes])
  }
}

/** Changes only what differs, so that a refresh keeps the focus, the selection and the scroll. */
export function patch(parent, children) {
  const keys = new Set(children.map((child) => child.dataset?.key))
  for (const node of [...parent.children]) if (node.dataset.key && !keys.has(node.dataset.key)) node.remove()
  for (const [at, wanted] of children.entries()) {
    const node = parent.childNodes[at]
    if (!node) parent.append(wanted)
    else if (node.dataset?.key && !isSameThing(node, wanted)) node.before(wanted)
    else patchNode(node, wanted)
  }
  while (parent.childNodes.length > children.length) parent.lastChild.remove()
}
