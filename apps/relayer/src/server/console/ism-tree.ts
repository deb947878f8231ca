import type { IsmNode, ValidatorReport } from '@ferry/ism'
import type { Child } from './dom.ts'
import { h } from './dom.ts'
import { number } from './format.ts'
import { badge, shortId, toneOf } from './parts.ts'

const address = (hex: string): HTMLElement => h('span.quiet', shortId(hex))

function validator({
  address: signer,
  state,
  latestIndex = -1,
  weight,
  detail,
}: ValidatorReport): HTMLElement {
  const notes = [
    latestIndex >= 0 && `at index ${number(latestIndex)}`,
    weight && weight !== '1' && `weight ${number(weight)}`,
    detail,
  ]
  return h(
    'li.branch.validator',
    address(signer),
    badge(state),
    h('span.quiet', notes.filter(Boolean).join(' · ')),
  )
}

function subtree({
  address: ism,
  kind,
  status,
  detail,
  threshold,
  validators = [],
  children = [],
}: IsmNode): Child {
  const below = [...validators.map(validator), ...children.map((child) => h('li.branch', subtree(child)))]
  // A parent that waits for a child repeats the child's words.
  const isOwn = detail && !children.some((child) => child.detail === detail)
  return [
    h(
      `div.module.${toneOf(status)}`,
      h(
        'div.line',
        h('strong', kind),
        badge(status),
        threshold && h('span', `needs ${threshold}`),
        address(ism),
      ),
      isOwn && h('p.quiet', detail),
    ),
    below.length > 0 && h('ul.branches', below),
  ]
}

export const ismTree = (root: IsmNode): HTMLElement => h('div.tree', subtree(root))
