import { writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { Child, reservePort, tempFolder } from '@ferry/devnet'
import { stringify } from 'yaml'
import { ALERTS_FILE, pathOf, readYaml } from '../deploy/files.ts'

/** A real Prometheus with the shipped config, but for its pace and how it finds these replicas. */
export async function startPrometheus(ports) {
  const folder = tempFolder('prometheus')
  const shipped = readYaml('deploy/prometheus/prometheus.yml')
  const static_configs = [{ targets: ports.map((port) => `127.0.0.1:${port}`) }]
  const config = {
    global: { scrape_interval: '1s', evaluation_interval: '1s' },
    rule_files: [pathOf(ALERTS_FILE)],
    scrape_configs: shipped.scrape_configs.map(({ dns_sd_configs, ...job }) => ({ ...job, static_configs })),
  }
  writeFileSync(join(folder, 'prometheus.yml'), stringify(config))
  const address = `127.0.0.1:${await reservePort()}`
  const child = new Child('prometheus', [
    `--config.file=${join(folder, 'prometheus.yml')}`,
    `--storage.tsdb.path=${join(folder, 'data')}`,
    `--web.listen-address=${address}`,
  ])

  async function api(path, parameters = {}) {
    const reply = await fetch(`http://${address}/api/v1/${path}?${new URLSearchParams(parameters)}`)
    const { status, data, error } = await reply.json()
    if (status !== 'success') throw new Error(`Prometheus refused ${JSON.stringify(parameters)}: ${error}`)
    return data
  }

  /** The series of an instant query whose values are numbers. */
  async function query(expression) {
    const { result } = await api('query', { query: expression })
    return result
      .map(({ metric, value }) => ({ labels: metric, value: Number(value[1]) }))
      .filter(({ value }) => Number.isFinite(value))
  }
  return { child, api, query }
}
