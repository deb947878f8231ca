import { readdir, readFile } from 'node:fs/promises'
import { extname } from 'node:path'
import type { App } from './app.ts'

/** Beside this file in the source, and beside the bundle in the package. */
const FOLDER = new URL('console/', import.meta.url)
const TYPES: Record<string, string> = {
  '.html': 'text/html',
  '.css': 'text/css',
  '.js': 'text/javascript',
  '.svg': 'image/svg+xml',
}

/** With trusted types required and no policy allowed, the browser refuses to turn any string into markup. */
const POLICY = [
  "default-src 'none'",
  ...['script', 'style', 'img', 'connect'].map((kind) => `${kind}-src 'self'`),
  "base-uri 'none'",
  "form-action 'none'",
  "frame-ancestors 'none'",
  "require-trusted-types-for 'script'",
  "trusted-types 'none'",
].join('; ')

/** Each file is its own route, so no part of a request ever names a path on disk. */
export async function consoleRoutes(app: App): Promise<void> {
  for (const name of await readdir(FOLDER)) {
    const type = TYPES[extname(name)]
    if (!type) continue
    const contents = await readFile(new URL(name, FOLDER))
    app.get(name === 'index.html' ? '/' : `/console/${name}`, { schema: { hide: true } }, async (_, reply) =>
      reply
        .headers({ 'content-security-policy': POLICY, 'referrer-policy': 'no-referrer' })
        .type(`${type}; charset=utf-8`)
        .send(contents),
    )
  }
}
