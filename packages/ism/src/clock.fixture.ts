import { afterEach, beforeEach, vi } from 'vitest'

/**
 * For a file whose fakes answer without I/O. Time stands still while any work can go on, and then jumps to
 * the next timer. So a timeout fires only for what never answers, however busy the machine is.
 */
export function useFakeClock() {
  beforeEach(() => {
    vi.useFakeTimers({ toFake: ['setTimeout', 'clearTimeout', 'performance'] })
    vi.setTimerTickMode('nextTimerAsync')
  })
  afterEach(() => {
    vi.setTimerTickMode('manual')
    vi.useRealTimers()
  })
}
