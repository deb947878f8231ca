import { once } from 'node:events'
import {
  Agent,
  createServer,
  type IncomingMessage,
  type RequestListener,
  request,
  type Server,
} from 'node:http'
import { LOOPBACK, reservePort } from './process/ports.ts'

// `fetch` costs several times the CPU per request, which the relayer under test would have to share.
const agent = new Agent({ keepAlive: true })

export function readBody(message: IncomingMessage): Promise<string> {
  return new Promise((resolve, reject) => {
    const chunks: Buffer[] = []
    message.on('data', (chunk: Buffer) => chunks.push(chunk))
    message.on('end', () => resolve(Buffer.concat(chunks).toString()))
    message.on('error', reject)
  })
}

export function postJson(url: string, body: string): Promise<string> {
  return new Promise((resolve, reject) => {
    const options = { method: 'POST', agent, headers: { 'content-type': 'application/json' } }
    request(url, options, (response) => resolve(readBody(response)))
      .on('error', reject)
      .end(body)
  })
}

/** An HTTP server on loopback that can go down and come back on the same port. */
export class LoopbackServer {
  readonly url: string
  protected readonly server: Server

  constructor(
    readonly port: number,
    listener: RequestListener,
  ) {
    this.url = `http://${LOOPBACK}:${port}`
    // Closing an idle connection races with its reuse, a fault that no test asked for.
    this.server = createServer({ keepAliveTimeout: 3_600_000 }, listener)
  }

  async start(): Promise<void> {
    if (!this.server.listening) await once(this.server.listen(this.port, LOOPBACK, 4096), 'listening')
  }

  /** Drops open connections and refuses new ones. */
  async stop(): Promise<void> {
    if (!this.server.listening) return
    const closed = once(this.server.close(), 'close')
    this.server.closeAllConnections()
    await closed
  }
}

export async function startServer(listener: RequestListener): Promise<LoopbackServer> {
  const server = new LoopbackServer(await reservePort(), listener)
  await server.start()
  return server
}
