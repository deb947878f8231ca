import { type Address, isHex } from '@ferry/codec'
import { within } from '@ferry/io/timing'
import { BACKOFF, waiting } from '../reasons.ts'
import { errorText } from '../text.ts'
import type { BuildContext, MetadataBuilder } from '../types/request.ts'
import type { BuilderVerdict } from '../types/results.ts'
import { readPluginVerdict } from './plugin-verdict.ts'

/** Throws unless the value can be registered. */
export function checkBuilder(builder: MetadataBuilder): void {
  if (typeof builder?.build !== 'function')
    throw new TypeError('An ISM builder must be an object with a build(ism, context) function.')
  const { moduleType, address } = builder
  if (moduleType === undefined && address === undefined)
    throw new TypeError('An ISM builder must have a moduleType or an address, to say which ISMs it serves.')
  if (moduleType !== undefined && !(Number.isInteger(moduleType) && moduleType >= 0 && moduleType <= 255))
    throw new TypeError('An ISM builder’s moduleType must be a whole number from 0 to 255.')
  if (address !== undefined && !isHex(address, 20))
    throw new TypeError('An ISM builder’s address must be 0x and 40 hex digits.')
}

/** Turns a plug-in's exception, silence or nonsense into a wait. A failed RPC request still rejects. */
export function guardPlugin(plugin: MetadataBuilder, timeoutMs: number): MetadataBuilder {
  return {
    async build(ism, context): Promise<BuilderVerdict> {
      const portErrors = new Set<unknown>()
      try {
        const run = async (): Promise<BuilderVerdict> =>
          readPluginVerdict(await plugin.build(ism, withTracedPorts(context, portErrors)))
        return (await within(run(), timeoutMs)) ?? failed(ism, `no result within ${timeoutMs} ms`)
      } catch (error) {
        if (portErrors.has(error)) throw error
        return failed(ism, errorText(error))
      }
    },
  }
}

function failed(ism: Address, problem: string): BuilderVerdict {
  return waiting(
    'plugin-failed',
    `The plug-in for ISM ${ism} failed: ${problem}.`,
    'Fix the plug-in, or remove it from ismPlugins.',
    [BACKOFF],
  )
}

function withTracedPorts(context: BuildContext, errors: Set<unknown>): BuildContext {
  const note = (error: unknown): never => {
    errors.add(error)
    throw error
  }
  const traced = <Port extends object>(port: Port): Port =>
    new Proxy(port, {
      get(target, key): unknown {
        const member: unknown = Reflect.get(target, key)
        if (typeof member !== 'function') return member
        return (...args: unknown[]): unknown => {
          const result: unknown = member.apply(target, args)
          return result instanceof Promise ? result.catch(note) : result
        }
      },
    })
  return {
    ...context,
    origin: traced(context.origin),
    destination: traced(context.destination),
    build: (ism) => context.build(ism).catch(note),
    moduleType: (ism) => context.moduleType(ism).catch(note),
  }
}
