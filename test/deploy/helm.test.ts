import { mkdirSync, readdirSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { Child, PROGRAMS_PATH, runFerry, startDevnet, tempFolder } from '@ferry/devnet'
import { expect, onTestFinished, test } from 'vitest'
import { parse, parseAllDocuments, stringify } from 'yaml'
import { pathOf, readText, readYaml } from './files.ts'
import { expectToValidate } from './validator.ts'

const CHART = pathOf('deploy/helm')
const DOCUMENTED = /```yaml\n(# values.yaml\n.*?)```/s.exec(readText('docs/deploy.md'))[1]
const { validators } = parse(/```yaml\n(# More of values.yaml\n.*?)```/s.exec(readText('docs/deploy.md'))[1])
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

async function objectsOf(values) {
  const { code, stdout, stderr } = await helm(['template', 'relayer'], values)
  expect(code, stderr).toBe(0)
  return parseAllDocuments(stdout).map((document) => document.toJS())
}

/** The chart's objects, by kind. */
const render = async (values) =>
  Object.fromEntries((await objectsOf(values)).map((object) => [object.kind, object]))

test('the chart passes helm lint, and has the version of the package', async () => {
  for (const values of [DOCUMENTED, { ...IMAGE, secrets: SECRETS, validators }]) {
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

test('each validator has a pod, a role and a monitor of its own, and gets none of the relayer’s secrets', async () => {
  const kms = {
    config: { ...validators.mychain.config, validator: { type: 'aws', id: 'alias/v', region: 'us-east-1' } },
  }
  const objects = await objectsOf({ ...parse(DOCUMENTED), validators: { ...validators, kms } })
  const ofKind = (...kinds) => objects.filter(({ kind }) => kinds.includes(kind))
  const pods = ofKind('Deployment', 'StatefulSet').map(({ spec }) => spec.template)
  const selected = (selector, candidates) =>
    candidates.filter(({ metadata }) =>
      Object.entries(selector).every(([key, value]) => metadata.labels[key] === value),
    )
  expect(ofKind('Service').map(({ spec }) => selected(spec.selector, pods).length)).toEqual([1, 1, 1])
  expect(
    ofKind('ServiceMonitor').map(({ spec }) => selected(spec.selector.matchLabels, ofKind('Service')).length),
  ).toEqual([1, 1, 1])
  expect(pods.map(({ spec }) => spec.serviceAccountName).sort()).toEqual(
    ofKind('ServiceAccount')
      .map(({ metadata }) => metadata.name)
      .sort(),
  )
  expect(
    ofKind('StatefulSet').map(({ spec }) => [spec.replicas, spec.template.spec.containers[0].envFrom]),
  ).toEqual([
    [1, undefined],
    [1, [{ secretRef: { name: 'validator-key' } }]],
  ])
})

test('a validator’s pod needs no relayer, and signs with what it is given', async () => {
  const devnet = await startDevnet()
  onTestFinished(() => devnet.stop())
  const mychain = {
    ...validators.mychain,
    config: { ...validators.mychain.config, originChainName: 'alpha' },
  }
  const objects = await render({
    ...IMAGE,
    validatorsOnly: true,
    config: devnet.agentConfig(),
    validators: { mychain },
  })
  expect(Object.keys(objects).sort()).toEqual(['ConfigMap', 'Service', 'ServiceAccount', 'StatefulSet'])

  const [container] = objects.StatefulSet.spec.template.spec.containers
  const root = tempFolder('pod')
  for (const { mountPath } of container.volumeMounts) mkdirSync(join(root, mountPath), { recursive: true })
  for (const [name, text] of Object.entries(objects.ConfigMap.data))
    writeFileSync(join(root, container.volumeMounts[0].mountPath, name), text)
  const env = Object.fromEntries(
    container.env.map(({ name, value }) => [name, value.replace(/^\//, `${root}/`)]),
  )
  await expectToValidate(devnet, {
    args: container.args,
    env,
    cwd: root,
    probe: container.livenessProbe.httpGet.path,
  })
  expect(readdirSync(join(root, container.volumeMounts[1].mountPath))).toEqual(['db'])
})

const withValidator = (change) => ({
  ...IMAGE,
  validatorsOnly: true,
  validators: { v: { ...validators.mychain, ...change } },
})
const withSettings = (settings) => withValidator({ config: { ...validators.mychain.config, ...settings } })

test.each([
  ['validators.v.config.originChainName', withValidator({ config: {} })],
  ["No relayer can read a pod's disk", withSettings({ checkpointSyncer: { type: 'localStorage' } })],
  ['validators.v.config is a ConfigMap', withSettings({ validator: { key: SECRETS.HYP_DEFAULTSIGNER_KEY } })],
  ['validators.v.existingSecret', withValidator({ existingSecret: '' })],
  ['Rename it', { ...IMAGE, validatorsOnly: true, validators: { My_chain: validators.mychain } }],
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
