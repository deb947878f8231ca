import { h } from './dom.js'
import { number, shortHex } from './format.js'
import { badge, toneOf } from './parts.js'

const address = (hex) => h('span.mono.quiet', { title: hex }, shortHex(hex))

function validator({ address: signer, state, latestIndex, weight, detail }) {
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

function subtree({ address: ism, kind, status, detail, threshold, validators = [], children = [] }) {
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

export const ismTree = (root) => h('div.tree', subtree(root))
