import { execFileSync } from 'node:child_process'
import { once } from 'node:events'
import { readFileSync } from 'node:fs'
import { createServer as createHttpServer, request } from 'node:http'
import { connect } from 'node:net'
import { join } from 'node:path'
import { createServer as createTlsServer } from 'node:tls'
import { tempFolder } from '@ferry/devnet'

/** Self-signed, and for this name only: no address is in it. */
export function certificateFor(name) {
  const [certFile, keyFile] = ['cert.pem', 'key.pem'].map((file) => join(tempFolder('tls'), file))
  const words = `req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -days 2 -subj /CN=${name} -addext subjectAltName=DNS:${name}`
  execFileSync('openssl', [...words.split(' '), '-out', certFile, '-keyout', keyFile], { stdio: 'ignore' })
  return { certFile, keyFile, cert: readFileSync(certFile), key: readFileSync(keyFile) }
}

function splice(socket, port) {
  const upstream = connect(port, '127.0.0.1')
  for (const [end, other] of [
    [socket, upstream],
    [upstream, socket],
  ])
    end
      .on('error', () => undefined)
      .on('close', () => other.destroy())
      .pipe(other)
}

async function listening(server) {
  const sockets = new Set()
  server.on('connection', (socket) => sockets.add(socket))
  await once(server.listen(0, '127.0.0.1'), 'listening')
  const stop = () => {
    server.close()
    for (const socket of sockets) socket.destroy()
  }
  return { port: server.address().port, stop }
}

/** Ends TLS, and passes a connection on to the port of its server name. It drops any other. */
export function startSniFront({ cert, key }, ports) {
  const route = (socket) =>
    ports[socket.servername] ? splice(socket, ports[socket.servername]) : socket.destroy()
  return listening(createTlsServer({ cert, key }, route))
}

/** A forward proxy that wants a password. It takes every host for loopback, and lists what it was asked for. */
export async function startForwardProxy() {
  const asked = []
  const admits = ({ headers }) => headers['proxy-authorization'] === `Basic ${btoa('ferry:proxy-secret')}`
  const server = createHttpServer({ keepAliveTimeout: 3_600_000 }, (incoming, response) => {
    if (!admits(incoming)) return response.writeHead(407).end()
    const { host, port, pathname, search } = new URL(incoming.url)
    const { method, headers } = incoming
    asked.push(`${method} ${host}`)
    const forwarded = request(
      { host: '127.0.0.1', port, path: pathname + search, method, headers },
      (reply) => reply.pipe(response.writeHead(reply.statusCode, reply.headers)),
    )
    incoming.pipe(forwarded.on('error', () => response.destroy()))
  })
  server.on('connect', (incoming, socket) => {
    if (!admits(incoming)) return socket.on('error', () => undefined).end('HTTP/1.1 407 Who are you\r\n\r\n')
    asked.push(`CONNECT ${incoming.url}`)
    socket.write('HTTP/1.1 200 OK\r\n\r\n')
    splice(socket, Number(incoming.url.split(':').at(-1)))
  })
  const { port, stop } = await listening(server)
  return { url: `http://ferry:proxy-secret@127.0.0.1:${port}`, asked, stop }
}
