import { Ajv2020 } from 'ajv/dist/2020.js'
import { expect } from 'vitest'

/** Makes every later JSON reply of this Ferry prove that it fits Ferry's own OpenAPI document. */
export async function holdToOpenApi(ferry) {
  const { paths, components } = (await ferry.get('/v1/openapi.json')).body
  const ajv = new Ajv2020({ strict: false })
  const checks = new Map()
  const templateOf = (path) =>
    path in paths
      ? path
      : Object.keys(paths).find((name) => new RegExp(`^${name.replace(/{\w+}/, '[^/]+')}$`).test(path))
  const request = ferry.request.bind(ferry)

  ferry.request = async (method, url, ...rest) => {
    const reply = await request(method, url, ...rest)
    const { responses = {} } = paths[templateOf(url.split('?')[0])]?.[method.toLowerCase()] ?? {}
    const schema = (responses[reply.status] ?? responses.default)?.content?.['application/json'].schema
    if (!schema) return reply
    if (!checks.has(schema)) checks.set(schema, ajv.compile({ ...schema, components }))
    checks.get(schema)(reply.body)
    expect(checks.get(schema).errors, `${method} ${url}`).toBeNull()
    return reply
  }
}
