import { writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { Child, PROGRAMS_PATH, runFerry, tempFolder } from '@ferry/devnet'
import { expect, test } from 'vitest'
import { parse, parseAllDocuments, stringify } from 'yaml'
import { pathOf, readText, readYaml } from './files.ts'

const CHART = pathOf('deploy/helm')
const DOCUMENTED = /```yaml\n(# values.yaml\n.*?)```/s.exec(readText('docs/deploy.md'))[1]
const IMAGE = { image: { repository: 'ferry' } }
const SECRETS = { HYP_REDISURL: 'redis://:hunter2@redis:6379', HYP_DEFAULTSIGNER_KEY: `0x${'5e'.repeat(32)}` }

/** With no kubeconfig, and in a home of its own, Helm can reach no cluster. */
function helm(args, values) {
  const home = tempFolder('helm')
  const file = join(home, 'values.yaml')
  writeFileSync(file, typeof values === 'string' ? values : stringify(values))
  const env = { PATH: PROGRAMS_PATH, HOME: home, KUBECONFIG: join(home, 'none') }
  return new Child('helm', [...args, CHART, '--values', file], { env }).exited
}

/** The chart's objects, by kind. */
async function render(values) {
  const { code, stdout, stderr } = await helm(['template', 'relayer'], values)
  expect(code, stderr).toBe(0)
  const objects = parseAllDocuments(stdout).map((document) => document.toJS())
  return Object.fromEntries(objects.map((object) => [object.kind, object]))
}

test('the chart passes helm lint, and has the version of the package', async () => {
  for (const values of [DOCUMENTED, { ...IMAGE, secrets: SECRETS }]) {
    const { code, stdout, stderr } = await helm(['lint', '--strict'], values)
    expect(code, stdout + stderr).toBe(0)
  }
  expect(readYaml('deploy/helm/Chart.yaml').appVersion).toBe(JSON.parse(readText('package.json')).version)
})

test('the documented values give replicas that are probed, served and scraped', async () => {
  const { Deployment, Service, ServiceMonitor, Secret } = await render(DOCUMENTED)
  const pod = Deployment.spec.template
  const [container] = pod.spec.containers
  expect(Deployment.spec.replicas).toBe(2)
  expect(pod.metadata.labels).toMatchObject(Deployment.spec.selector.matchLabels)
  expect(pod.metadata.labels).toMatchObject(Service.spec.selector)
  expect(Service.metadata.labels).toMatchObject(ServiceMonitor.spec.selector.matchLabels)
  expect(Service.metadata.labels[ServiceMonitor.spec.jobLabel]).toBe('ferry')
  expect(ServiceMonitor.spec.endpoints[0].port).toBe(Service.spec.ports[0].name)

  const { readinessProbe, livenessProbe, ports } = container
  const used = [readinessProbe.httpGet.port, livenessProbe.httpGet.port, Service.spec.ports[0].targetPort]
  expect(used).toEqual(Array(3).fill(ports[0].name))
  expect(container.envFrom).toEqual([{ secretRef: { name: parse(DOCUMENTED).existingSecret } }])
  expect(Secret).toBeUndefined()
})

test('Ferry accepts what a pod is given, and only the Secret holds a secret', async () => {
  const values = { ...parse(DOCUMENTED), existingSecret: '', secrets: SECRETS }
  const { Secret, ...others } = await render(values)
  expect(JSON.stringify(others)).not.toMatch(/hunter2|5e5e5e/)

  const [container] = others.Deployment.spec.template.spec.containers
  const folder = tempFolder('pod')
  for (const [name, text] of Object.entries(others.ConfigMap.data)) writeFileSync(join(folder, name), text)
  const env = Object.fromEntries([
    ...Object.entries(Secret.data).map(([name, value]) => [name, atob(value)]),
    ...container.env
      .filter(({ value }) => value)
      .map(({ name, value }) => [name, value.replace(container.volumeMounts[0].mountPath, folder)]),
  ])
  const { code, stdout, stderr } = await runFerry(['config', 'show', '--json'], env)
  expect(code, stderr).toBe(0)
  expect(stderr).not.toMatch(/unknown/)
  expect(JSON.parse(stdout)).toMatchObject({
    ...values.config,
    redisUrl: 'redis://***@redis:6379/0',
    metricsPort: container.ports[0].containerPort,
  })
})

test('a change of settings or secrets replaces the pods', async () => {
  const base = { ...IMAGE, secrets: SECRETS }
  const changes = [
    {},
    { config: { retention: { seconds: 1 } } },
    { secrets: { ...SECRETS, HYP_ADMINTOKEN: 'a' } },
  ]
  const rendered = await Promise.all(changes.map((change) => render({ ...base, ...change })))
  expect(new Set(rendered.map(({ Deployment }) => JSON.stringify(Deployment.spec.template))).size).toBe(3)
})

test.each([
  ['image.repository', { secrets: SECRETS }],
  ['HYP_REDISURL', IMAGE],
  ['not both', { ...IMAGE, secrets: SECRETS, existingSecret: 'ferry' }],
  [
    'config.transactionGasLimit is a number too long',
    `${stringify({ ...IMAGE, secrets: SECRETS })}config:\n  transactionGasLimit: 100000000000000001`,
  ],
])('wrong values are refused: %s', async (message, values) => {
  const { code, stderr } = await helm(['template', 'relayer'], values)
  expect([code, stderr]).toEqual([1, expect.stringContaining(message)])
})
