import type { Dispatcher } from 'undici'

export interface RequestLimits {
  /** Covers the whole exchange, from waiting for a connection to the last byte. */
  timeoutMs: number
  maxBytes: number
}

/** Names are lowercase. */
export type ResponseHeaders = Readonly<Record<string, string | string[] | undefined>>

export type BoundedResult =
  | { outcome: 'response'; status: number; headers: ResponseHeaders; body: string }
  | { outcome: 'timeout' }
  | { outcome: 'too-large' }
  | { outcome: 'error'; error: Error }

/**
 * One HTTP request with a limit on its time and on the size of its answer. It follows no redirect, and
 * every failure is a result. It uses undici's handler interface because `fetch` and `request` create a
 * stream and an abort signal, which are most of the cost of a small request.
 */
export function boundedRequest(
  dispatcher: Dispatcher,
  options: Dispatcher.DispatchOptions,
  { timeoutMs, maxBytes }: RequestLimits,
): Promise<BoundedResult> {
  return new Promise((resolve) => {
    const chunks: Buffer[] = []
    let size = 0
    let status = 0
    let headers: ResponseHeaders = {}
    let exchange: Dispatcher.DispatchController | undefined
    let abandoned: Error | undefined

    const finish = (result: BoundedResult): void => {
      clearTimeout(timer)
      resolve(result)
    }
    const abandon = (outcome: 'timeout' | 'too-large'): void => {
      abandoned = new Error(outcome)
      finish({ outcome })
      exchange?.abort(abandoned)
    }
    const timer = setTimeout(abandon, timeoutMs, 'timeout')

    dispatcher.dispatch(options, {
      onRequestStart(controller): void {
        exchange = controller
        // The time ran out while the request was waiting for a connection.
        if (abandoned) controller.abort(abandoned)
      },
      onResponseStart(_, statusCode, responseHeaders): void {
        status = statusCode
        headers = responseHeaders
      },
      onResponseData(_, chunk): void {
        size += chunk.length
        if (size > maxBytes) abandon('too-large')
        else chunks.push(chunk)
      },
      onResponseEnd: () =>
        finish({ outcome: 'response', status, headers, body: Buffer.concat(chunks).toString('utf8') }),
      onResponseError: (_, error) => finish({ outcome: 'error', error }),
    })
  })
}
