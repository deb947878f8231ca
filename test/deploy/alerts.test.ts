import { writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { Child, tempFolder } from '@ferry/devnet'
import { expect, test } from 'vitest'
import { stringify } from 'yaml'
import {
  ALERTS,
  INTENDED_WAITS,
  LONG_WAIT_MS,
  NEARLY_SPENT,
  RUNWAY,
} from '../../apps/relayer/src/config/alerts.ts'
import { CASES } from './alert-cases.ts'
import { alerts, pathOf, readText } from './files.ts'

const names = alerts.map(({ alert }) => alert)

async function expectPromtoolToPass(...args) {
  const { code, stdout, stderr } = await new Child('promtool', args).exited
  expect(code, stdout + stderr).toBe(0)
}

function ruleTest({ alert, annotations }, inputs, firing) {
  const input_series = Object.entries(inputs).map(([series, values]) => ({
    series: series.replace(
      '{',
      series.includes('instance=') ? '{job="ferry", ' : '{job="ferry", instance="a", ',
    ),
    values,
  }))
  // An alert counts as firing only if it has every label that its summary prints.
  const printed = [...annotations.summary.matchAll(/\$labels\.(\w+)/g)].map(([, label]) => `, ${label}!=""`)
  const expr = `count(ALERTS{alertname="${alert}", alertstate="firing"${firing ? printed.join('') : ''}})`
  const exp_samples = firing ? [{ labels: '{}', value: 1 }] : []
  const name = `${alert} ${firing ? 'fires' : 'is quiet'} on ${JSON.stringify(inputs)}`
  return { name, interval: '1m', input_series, promql_expr_test: [{ expr, eval_time: '60m', exp_samples }] }
}

test("promtool accepts Prometheus's config and its rules", () =>
  expectPromtoolToPass('check', 'config', pathOf('deploy/prometheus/prometheus.yml')))

test('each alert fires on its cause, and not on a near miss', async () => {
  expect(Object.keys(CASES)).toEqual(names)
  const folder = tempFolder('rules')
  const write = (name, content) => {
    writeFileSync(join(folder, name), stringify(content))
    return join(folder, name)
  }
  const files = alerts.map((rule) => {
    const { fires, quiet } = CASES[rule.alert]
    const tests = [
      ...fires.map((inputs) => ruleTest(rule, inputs, true)),
      ...quiet.map((inputs) => ruleTest(rule, inputs, false)),
    ]
    // promtool evaluates every rule in every test, so each rule gets a file of its own.
    const rules = write(`${rule.alert}.yml`, { groups: [{ name: 'ferry', rules: [rule] }] })
    return write(`${rule.alert}.test.yml`, { rule_files: [rules], evaluation_interval: '1m', tests })
  })
  await expectPromtoolToPass('test', 'rules', ...files)
})

test("the webhooks' alerts have the names, severities, holds and thresholds of Prometheus's", () => {
  const ruleOf = (name) => alerts.find(({ alert }) => alert === name)
  const minutes = (ms) => `${ms / 60_000}m`
  const { FerryQuorumAtRisk: _, ...shared } = ALERTS
  for (const [name, { severity, holdMs }] of Object.entries(shared)) {
    const rule = ruleOf(name)
    expect([name, rule?.labels.severity, rule?.for ?? '0m']).toEqual([name, severity, minutes(holdMs)])
  }

  const figuresOf = (name) => ruleOf(name).expr.match(/(?<=[<>]=? )[\d.]+( \* \d+)?|(?<=\[)\d+m/g)
  const { urgentMs, lowMs, lowExtraHoldMs } = RUNWAY
  expect(figuresOf('FerryBalanceLow')).toEqual([
    `${urgentMs / 3_600_000} * 3600`,
    minutes(lowExtraHoldMs),
    `${lowMs / 86_400_000} * 86400`,
  ])
  expect(figuresOf('FerryBudgetNearlySpent')).toEqual([`${NEARLY_SPENT}`, '0'])
  const gap = minutes(ALERTS.FerryAppMessagesWaiting.gapMs)
  expect(figuresOf('FerryAppMessagesWaiting')).toEqual([gap, '0', gap, `${LONG_WAIT_MS / 1_000}`])
  expect(ruleOf('FerryAppMessagesWaiting').expr).toContain(`reason!~"${INTENDED_WAITS.join('|')}"`)
  expect(figuresOf('FerryAppMessagesParked')).toEqual(['0'])
})

test('the runbook has one entry for each alert, with its severity, and each alert links to it', () => {
  const runbook = readText('docs/monitoring.md').split('\n## Runbook\n')[1]
  const entries = [...runbook.matchAll(/^### (\w+)\n\n(Critical|Warning)\. /gm)]
  expect(entries.map(([, name, severity]) => [name, severity.toLowerCase()])).toEqual(
    alerts.map(({ alert, labels }) => [alert, labels.severity]),
  )
  expect(alerts.map(({ annotations }) => annotations.runbook)).toEqual(
    names.map((name) => `docs/monitoring.md#${name.toLowerCase()}`),
  )
})
