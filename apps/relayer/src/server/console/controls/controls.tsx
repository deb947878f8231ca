import type { JSX } from 'preact'
import type { ChainReport } from '../../api/v1/types.ts'
import { Button } from '../actions.tsx'
import { request } from '../api.ts'
import { capitalised } from '../format.ts'
import { listHref } from '../navigation.ts'
import { Badge, Card, Heading } from '../parts.tsx'
import { useSession } from '../session.ts'
import { DenyRuleForm, DenyRuleList } from './deny-rules.tsx'

function ChainSwitch({ name, domain, paused }: ChainReport): JSX.Element {
  const { report } = useSession()
  const [verb, done] = paused ? ['resume', 'Resumed'] : ['pause', 'Paused']
  const press = (): void => report(request('POST', `chains/${domain}/${verb}`).then(() => `${done} ${name}.`))
  return (
    <li class="switch">
      <strong>{name}</strong>
      {paused && <Badge word="paused" />}
      <Button name={`${capitalised(verb)} ${name}`} onPress={press}>
        {capitalised(verb)}
      </Button>
    </li>
  )
}

export function Controls(): JSX.Element {
  const { chains } = useSession().status
  return (
    <>
      <Heading title="Controls">
        A change reaches every replica, and outlasts a restart. It cannot recall a signed transaction.
      </Heading>
      <Card title="Pause a chain">
        <p class="quiet">Messages to and from a paused chain wait. Indexing goes on.</p>
        <ul class="switches">
          {chains.map((chain) => (
            <ChainSwitch key={chain.domain} {...chain} />
          ))}
        </ul>
      </Card>
      <Card title="Deny rules">
        <p class="quiet">
          What matches a rule is{' '}
          <a href={listHref({ state: 'skipped', reason: 'denied' })}>skipped as denied</a> until the rule is
          deleted.
        </p>
        <DenyRuleList />
      </Card>
      <Card title="Add a deny rule">
        <p class="quiet">A message must match every field that you fill in.</p>
        <DenyRuleForm />
      </Card>
    </>
  )
}
