import { existsSync, mkdirSync, readdirSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { startDevnet, tempFolder } from '@ferry/devnet'
import { DCLinter } from 'dclint'
import { describe, expect, onTestFinished, test } from 'vitest'
import { dashboards, pathOf, readText, readYaml } from './files.ts'
import { expectToValidate } from './validator.ts'

const VALIDATOR_FILE = 'docker-compose.validator.yml'
const { services, networks } = readYaml('docker-compose.yml')

/** The repository's file behind a path in a service's container. */
function mounted(service, path) {
  const [source, target] = service.volumes
    .map((volume) => volume.split(':'))
    .find(([, at]) => path.startsWith(at))
  return source + path.slice(target.length)
}

describe('docker-compose.yml', () => {
  test("follows the Compose specification's schema, and dclint finds no error", () => {
    const linter = new DCLinter({ rules: {}, quiet: false, debug: false, exclude: [] })
    const errorsIn = (file) =>
      linter
        .lintFiles([file], false)
        .flatMap(({ messages }) => messages.filter(({ type }) => type === 'error'))
    expect(errorsIn(pathOf('docker-compose.yml'))).toEqual([])
    expect(errorsIn(pathOf(VALIDATOR_FILE))).toEqual([])

    const misspelt = join(tempFolder('compose'), 'docker-compose.yml')
    writeFileSync(misspelt, readText('docker-compose.yml').replace('cap_drop', 'cap_drops'))
    expect(errorsIn(misspelt)).toMatchObject([{ rule: 'invalid-schema' }])
  })

  test('publishes ports on loopback only, and keeps Redis to Ferry', () => {
    const ports = Object.values(services).flatMap((service) => service.ports ?? [])
    expect(ports).toHaveLength(3)
    for (const port of ports) expect(port).toMatch(/^127\.0\.0\.1:\d+:\d+$/)
    expect(services.redis.networks).toEqual(['store'])
    expect(networks.store.internal).toBe(true)
    expect(Object.keys(services).filter((name) => services[name].networks.includes('store'))).toEqual([
      'ferry',
      'redis',
    ])
  })

  test('has no default for any secret, and docs/deploy.md sets each', () => {
    const required = /\$\{(\w+):\?[^}]+\}/
    const secrets = Object.values(services)
      .flatMap((service) => Object.entries(service.environment ?? {}))
      .filter(([name]) => /PASSWORD|TOKEN|AUTH|KEY|REDISURL/.test(name))
      .map(([, value]) => value)
    expect(secrets).toHaveLength(4)
    for (const value of [...secrets, ...readText('docker-compose.yml').match(/\$\{[^}]*\}/g)]) {
      expect(value).toMatch(required)
      expect(readText('docs/deploy.md')).toContain(`${required.exec(value)[1]}=$(openssl rand`)
    }
  })

  test('wires Prometheus to Ferry, and Grafana to Prometheus and the dashboards', () => {
    const { ferry, prometheus, grafana } = services
    const [{ dns_sd_configs }] = readYaml(
      mounted(prometheus, '/etc/prometheus/prometheus.yml'),
    ).scrape_configs
    expect(dns_sd_configs).toEqual([
      { names: ['ferry'], type: 'A', port: Number(ferry.environment.HYP_METRICSPORT) },
    ])
    const [source] = readYaml(
      mounted(grafana, '/etc/grafana/provisioning/datasources/prometheus.yml'),
    ).datasources
    expect(source.url).toBe(`http://prometheus:${prometheus.ports[0].split(':')[2]}`)
    const [{ options }] = readYaml(
      mounted(grafana, '/etc/grafana/provisioning/dashboards/ferry.yml'),
    ).providers
    const home = grafana.environment.GF_DASHBOARDS_DEFAULT_HOME_DASHBOARD_PATH
    expect(home.startsWith(`${options.path}/`)).toBe(true)
    expect(existsSync(pathOf(mounted(grafana, home)))).toBe(true)
    for (const service of [ferry, prometheus, grafana]) expect(service.networks).toContain('monitoring')
  })
})

test('the validator’s service signs with the variables of docs/deploy.md, and keeps its db on its volume', async () => {
  const { command, environment, env_file, volumes, ports } = readYaml(VALIDATOR_FILE).services.validator
  expect(ports).toEqual([`127.0.0.1:9092:${environment.HYP_METRICSPORT}`])
  expect(volumes.map((volume) => volume.split(':')[1])).toEqual(['/data', '/data/config'])
  expect(readText('.gitignore').split('\n')).toContain(env_file)
  const [, lines] = new RegExp(`cat > ${env_file} <<END\n(.*?)\nEND`, 's').exec(readText('docs/deploy.md'))
  const documented = Object.fromEntries(lines.split('\n').map((line) => line.split('=')))

  const devnet = await startDevnet()
  onTestFinished(() => devnet.stop())
  const cwd = tempFolder('data')
  mkdirSync(join(cwd, 'config'))
  writeFileSync(join(cwd, 'config/agent.json'), JSON.stringify(devnet.agentConfig()))
  const env = { ...documented, ...environment, HYP_ORIGINCHAINNAME: 'alpha' }
  await expectToValidate(devnet, { args: command, env, cwd, probe: '/readyz' })
  expect(readdirSync(cwd).sort()).toEqual(['config', 'hyperlane_db'])
})

test.each(dashboards)('the panels of "$title" have their own ids and places', ({ panels }) => {
  expect(new Set(panels.map(({ id }) => id)).size).toBe(panels.length)
  const cells = panels.flatMap(({ gridPos: { x, y, w, h } }) =>
    Array.from({ length: w * h }, (_, n) => `${x + (n % w)},${y + Math.floor(n / w)}`),
  )
  expect(new Set(cells).size).toBe(cells.length)
  for (const { gridPos } of panels) expect(gridPos.x + gridPos.w).toBeLessThanOrEqual(24)
})
