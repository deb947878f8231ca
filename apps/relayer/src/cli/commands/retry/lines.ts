import type { ActionResult } from '../../../server/api/v1/types.ts'
import { counted } from '../../../support/format.ts'

export function retryLines({ matched, changed, refused }: ActionResult): string[] {
  if (matched === 0 && refused.length === 0) return ['No message matches.']
  return [
    ...refused.map(({ id, message }) => `${id}  ${message}`),
    `Retrying ${counted(changed, 'message')}.`,
  ]
}
