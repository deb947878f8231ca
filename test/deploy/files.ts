import { readdirSync, readFileSync } from 'node:fs'
import { join } from 'node:path'
import { REPOSITORY_ROOT } from '@ferry/devnet'
import { parse } from 'yaml'

export const pathOf = (path) => join(REPOSITORY_ROOT, path)
export const readText = (path) => readFileSync(pathOf(path), 'utf8')
export const readYaml = (path) => parse(readText(path), { merge: true })

export const ALERTS_FILE = 'deploy/prometheus/alerts.yml'
export const alerts = readYaml(ALERTS_FILE).groups.flatMap(({ rules }) => rules)

export const dashboards = readdirSync(pathOf('deploy/grafana/dashboards')).map((name) =>
  JSON.parse(readText(`deploy/grafana/dashboards/${name}`)),
)

/** The compose file's services, with these values for its `${NAME:?…}` variables. */
export function composeServices(variables) {
  const text = readText('docker-compose.yml').replace(/\$\{(\w+):\?[^}]*\}/g, (_, name) => variables[name])
  return parse(text, { merge: true }).services
}
