import { type Hex, isHex } from '@ferry/codec'
import { BACKOFF } from '../reasons.ts'
import { printable } from '../text.ts'
import type { BuilderVerdict, NodeReport, Obstacle, Wake } from '../types/results.ts'

type Fields = Record<string, unknown>

const REASON = /^[a-z][a-z0-9-]{0,63}$/
const MAX_SENTENCE = 500
const SOONEST_POLL_MS = 100

/** Checks and copies what a plug-in returned, since it will be stored and acted on. Throws what is wrong. */
export function readPluginVerdict(returned: unknown): BuilderVerdict {
  const verdict = fields('its result', returned)
  const node = verdict.node === undefined ? {} : { node: readNode(verdict.node) }
  if (verdict.status === 'waiting' || verdict.status === 'impossible')
    return { status: verdict.status, ...readObstacle(verdict), ...node }
  if (verdict.status !== 'ready') throw new Error('status must be ready, waiting or impossible')
  return {
    status: 'ready',
    metadata: hex('metadata', verdict.metadata),
    ...(verdict.sender !== undefined && { sender: hex('sender', verdict.sender, 20) }),
    ...(verdict.gas !== undefined && { gas: count('gas', verdict.gas) }),
    ...(verdict.onlyInProcess === true && { onlyInProcess: true }),
    ...(verdict.doubt !== undefined && { doubt: readObstacle(fields('doubt', verdict.doubt)) }),
    ...node,
  }
}

function readObstacle({ reason, detail = '', remedy = '', wakes = [] }: Fields): Obstacle {
  if (typeof reason !== 'string' || !REASON.test(reason))
    throw new Error('reason must be a short kebab-case code')
  const checked = list('wakes', wakes).map(readWake)
  return {
    reason,
    detail: sentence('detail', detail),
    remedy: sentence('remedy', remedy),
    wakes: checked.length > 0 ? checked : [BACKOFF],
  }
}

function readWake(value: unknown): Wake {
  const wake = fields('a wake', value)
  switch (wake.on) {
    case 'leaf':
    case 'tree':
    case 'backoff':
      return { on: wake.on }
    case 'poll':
      return { on: 'poll', afterMs: Math.max(count('afterMs', wake.afterMs), SOONEST_POLL_MS) }
    case 'read':
      return {
        on: 'read',
        to: hex('to', wake.to, 20),
        data: hex('data', wake.data),
        seen: hex('seen', wake.seen),
      }
    case 'checkpoints': {
      const validators = list('validators', wake.validators).map((entry) => {
        const validator = fields('a validator', entry)
        return { address: hex('address', validator.address, 20), weight: decimal(validator.weight) }
      })
      return {
        on: 'checkpoints',
        index: count('index', wake.index),
        validators,
        weight: decimal(wake.weight),
      }
    }
    default:
      throw new Error('a wake must be on checkpoints, leaf, tree, read, poll or backoff')
  }
}

function readNode(value: unknown): NodeReport {
  const { kind, threshold, validators, children } = fields('node', JSON.parse(JSON.stringify(value)))
  const objects = (name: string, items: unknown): unknown[] =>
    list(name, items).map((item) => fields(name, item))
  return {
    ...(kind !== undefined && { kind: sentence('node.kind', kind) }),
    ...(threshold !== undefined && { threshold: printable(String(threshold)) }),
    ...(validators !== undefined && { validators: objects('node.validators', validators) }),
    ...(children !== undefined && { children: objects('node.children', children) }),
  } as NodeReport
}

function fields(name: string, value: unknown): Fields {
  if (typeof value !== 'object' || value === null) throw new Error(`${name} must be an object`)
  return value as Fields
}

function list(name: string, value: unknown): unknown[] {
  if (!Array.isArray(value)) throw new Error(`${name} must be an array`)
  return value
}

function hex(name: string, value: unknown, size?: number): Hex {
  if (!isHex(value, size)) throw new Error(`${name} must be ${size ?? 'whole'} bytes of 0x hex`)
  return value.toLowerCase() as Hex
}

function count(name: string, value: unknown): number {
  if (typeof value !== 'number' || !Number.isFinite(value) || value < 0)
    throw new Error(`${name} must be a number, 0 or more`)
  return Math.ceil(value)
}

function decimal(value: unknown): string {
  if (typeof value !== 'string' || !/^\d+$/.test(value)) throw new Error('weight must be a decimal string')
  return value
}

function sentence(name: string, value: unknown): string {
  if (typeof value !== 'string') throw new Error(`${name} must be a string`)
  return printable(value, MAX_SENTENCE)
}
