import { execFileSync } from 'node:child_process'
import { existsSync, readFileSync } from 'node:fs'
import type { Child, Ferry } from '@ferry/devnet'

const HAS_PROC = existsSync('/proc/self/status')
const SAMPLE_MS = 200

/** Returns a function that ends the watch and gives the process's highest resident memory, in MB. */
export function watchPeakMemory({ pid }: Child): () => number {
  if (HAS_PROC)
    return () => Number(/VmHWM:\s*(\d+)/.exec(readFileSync(`/proc/${pid}/status`, 'utf8'))?.[1]) / 1_024
  let peak = 0
  const timer = setInterval(() => {
    peak = Math.max(peak, Number(execFileSync('ps', ['-o', 'rss=', '-p', `${pid}`], { encoding: 'utf8' })))
  }, SAMPLE_MS)
  return () => {
    clearInterval(timer)
    return peak / 1_024
  }
}

export async function cpuSeconds(ferry: Ferry): Promise<number> {
  return (await ferry.metrics()).sum('process_cpu_seconds_total') ?? Number.NaN
}

/** Of Ferry's built-in Redis. */
export function redisUsage({ db }: Ferry): { memoryMb: number; cpuSeconds: number } {
  const info = execFileSync('redis-cli', ['-s', 'redis.sock', 'info'], { cwd: db, encoding: 'utf8' })
  const field = (name: string): number => Number(new RegExp(`^${name}:(\\S+)`, 'm').exec(info)?.[1])
  return {
    memoryMb: field('used_memory_rss') / 2 ** 20,
    cpuSeconds: field('used_cpu_sys') + field('used_cpu_user'),
  }
}
