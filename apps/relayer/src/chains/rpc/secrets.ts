import { unescape as percentDecode } from 'node:querystring'
import type { RpcEndpointConfig } from '../../config/types.ts'

const MIN_SECRET_LENGTH = 6
/** Some providers put the key in the host's name. */
const KEY_IN_HOST = /[a-z0-9-]{20,}(?=\.)/g

function headerSecrets(value: string): string[] {
  const [scheme, token = ''] = value.split(' ')
  const credentials = scheme === 'Basic' ? Buffer.from(token, 'base64').toString().split(':') : []
  return [...value.split(' '), ...credentials]
}

/** Returns a function that hides every part of an endpoint's URL and headers that could be a key. */
export function secretMask({ url, headers }: RpcEndpointConfig): (text: string) => string {
  const { hostname, pathname, search, searchParams } = new URL(url)
  const urlParts = [...pathname.split('/'), ...search.split(/[?&=]/)]
  const secrets = [
    ...(hostname.match(KEY_IN_HOST) ?? []),
    ...urlParts,
    ...urlParts.map((part) => percentDecode(part)),
    ...searchParams.values(),
    ...Object.values(headers).flatMap(headerSecrets),
  ]
    .filter((part) => part.length >= MIN_SECRET_LENGTH)
    .sort((a, b) => b.length - a.length)
  return (text) => secrets.reduce((masked, secret) => masked.replaceAll(secret, '***'), text)
}

export const shownHost = (url: string): string => new URL(url).host.replace(KEY_IN_HOST, '***')
