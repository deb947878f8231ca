// The esbuild plug-ins of build.js.
import { existsSync, readFileSync } from 'node:fs'
import { resolve } from 'node:path'
import { pathToFileURL } from 'node:url'
import { transform } from 'esbuild'

/** Runs the modules that read Hyperlane's registry and the Lua files, and bundles their results in their place. */
export const snapshots = {
  name: 'snapshots',
  setup(bundler) {
    bundler.onLoad({ filter: /(built-in|lua)[/\\]snapshot\.ts$/ }, async ({ path }) => {
      const define = { 'import.meta.url': JSON.stringify(pathToFileURL(path)) }
      const { code } = await transform(readFileSync(path), { loader: 'ts', format: 'esm', define })
      const { snapshot } = await import(`data:text/javascript,${encodeURIComponent(code)}`)
      return { contents: `export const snapshot = JSON.parse(${JSON.stringify(JSON.stringify(snapshot))})` }
    })
  },
}

/** Puts code in the place of modules. `sources` is by package name or by absolute path. */
export const replaced = (sources, resolveDir) => ({
  name: 'replaced',
  setup(bundler) {
    const namespace = 'replaced'
    const names = [...sources.keys()].map((key) => key.split(/[/\\]/).at(-1))
    bundler.onResolve({ filter: new RegExp(`(${names.join('|')})$`) }, ({ path, resolveDir: from }) => {
      const key = path.startsWith('.') ? resolve(from, path) : path
      return sources.has(key)
        ? { path: key.replace(/.*(node_modules|src)[/\\]/, ''), namespace, pluginData: key }
        : undefined
    })
    bundler.onLoad({ filter: /./, namespace }, ({ pluginData }) => ({
      contents: sources.get(pluginData),
      resolveDir,
    }))
  },
})

/** BullMQ's CommonJS build keeps its Postgres backend and its other clients. From its ES modules, only what is used stays. */
export const usedPartsOfBullMq = {
  name: 'used-parts-of-bullmq',
  setup(bundler) {
    bundler.onResolve({ filter: /^\./ }, ({ path, resolveDir }) => {
      if (!/bullmq[/\\]dist[/\\]esm/.test(resolveDir)) return undefined
      const file = [`${path}.js`, `${path}/index.js`]
        .map((name) => resolve(resolveDir, name))
        .find(existsSync)
      return file && { path: file, sideEffects: false }
    })
  },
}

/**
 * A cache with a `max` fills two arrays of that length when it is made, which for all of Ferry's caches takes 60 ms.
 * Empty arrays grow as they are used, as they do in a cache that has only a `maxSize`.
 */
export const growingCaches = {
  name: 'growing-caches',
  setup(bundler) {
    bundler.onLoad({ filter: /lru-cache[/\\]dist[/\\]esm[/\\].*index\.js$/ }, ({ path }) => {
      const source = readFileSync(path, 'utf8')
      const contents = source.replaceAll('Array.from({ length: max }).fill(undefined)', '[]')
      if (contents === source) throw new Error('lru-cache has changed. Update or remove growingCaches.')
      return { contents }
    })
  },
}
