import type { DenyRule } from '../../core/controls.ts'
import type { ChainReport, Status } from '../api/v1/types.ts'
import { api } from './api.ts'
import { denyRuleForm, denyRuleList } from './deny-rules.ts'
import { h, type Page } from './dom.ts'
import { actionButton, badge, card, listHref } from './parts.ts'

function chainSwitch({ name, domain, paused }: ChainReport): HTMLElement {
  const [action, label] = paused ? (['resume', 'Resume'] as const) : (['pause', 'Pause'] as const)
  return h(
    'li.switch',
    { 'data-key': domain },
    h('strong', name),
    paused && badge('paused'),
    actionButton(action, label, [`${domain}`], `${label} ${name}`),
  )
}

export function controlsPage(): Page {
  return async () => {
    const [{ chains }, { rules }] = await Promise.all([
      api<Status>('status'),
      api<{ rules: DenyRule[] }>('deny-rules'),
    ])
    return [
      h(
        'div',
        h('h1', 'Controls'),
        h(
          'p.quiet',
          'A change reaches every replica, and outlasts a restart. It cannot recall a signed transaction.',
        ),
      ),
      card(
        'Pause a chain',
        h('p.quiet', 'Messages to and from a paused chain wait. Indexing goes on.'),
        h('ul.switches', chains.map(chainSwitch)),
      ),
      card(
        'Deny rules',
        h(
          'p.quiet',
          'What matches a rule is ',
          h('a', { href: listHref({ state: 'skipped', reason: 'denied' }) }, 'skipped as denied'),
          ' until the rule is deleted.',
        ),
        denyRuleList(rules, chains),
      ),
      card(
        'Add a deny rule',
        h('p.quiet', 'A message must match every field that you fill in.'),
        denyRuleForm(chains),
      ),
    ]
  }
}
