import { groupBy } from '../../../support/collections.ts'
import { counted } from '../../../support/format.ts'
import type { CheckResult } from './checks.ts'

export function findingsLines(findings: readonly CheckResult[]): string[] {
  const width = Math.max(...findings.map(({ check }) => check.length))
  const row = (status: string, check: string, text: string): string =>
    `  ${status.padEnd(7)}  ${check.padEnd(width)}  ${text}`
  const sections = [...groupBy(findings, ({ subject }) => subject)].flatMap(([subject, group]) => [
    subject,
    ...group.flatMap(({ status, check, detail, fix }) => [
      row(status === 'problem' ? 'PROBLEM' : status, check, detail),
      ...(fix ? [row('', '', `Fix: ${fix}`)] : []),
    ]),
  ])
  const count = (status: string): string =>
    counted(findings.filter((finding) => finding.status === status).length, status)
  return [...sections, '', `${count('problem')}, ${count('warning')}.`]
}
