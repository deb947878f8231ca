import type { JSX } from 'preact'
import { useLayoutEffect, useRef, useState } from 'preact/hooks'
import { type ApiError, token } from './api.ts'
import { Field } from './parts.tsx'

/** The config takes no other token, and a header could not carry one. */
function tokenProblem(text: string): string | undefined {
  if (text === '') return 'Enter the token.'
  if (/\s/.test(text)) return 'A token has no spaces. Paste it alone, without “Bearer”.'
  return /^[!-~]+$/.test(text) ? undefined : 'A token has only ASCII letters, digits and punctuation.'
}

export function SignIn({ refusal, onToken }: { refusal: ApiError; onToken(): void }): JSX.Element {
  const input = useRef<HTMLInputElement>(null)
  const [problem, setProblem] = useState<string>()
  useLayoutEffect(() => {
    if (token.get()) setProblem('That token was refused.')
    token.forget()
    input.current?.select()
  }, [refusal])
  const submit = (event: Event): void => {
    event.preventDefault()
    const text = input.current?.value.trim() ?? ''
    const fault = tokenProblem(text)
    setProblem(fault)
    if (fault) return
    token.set(text)
    onToken()
  }
  return (
    <form class="card sign-in" onSubmit={submit}>
      <h1>Enter the admin token</h1>
      <p class="quiet">
        It is this relayer’s <code>adminToken</code>, and is kept until you close this tab.
      </p>
      <Field name="token" label="Admin token" problem={problem}>
        {(control) => <input {...control} ref={input} type="password" />}
      </Field>
      <button class="primary" type="submit">
        Open the console
      </button>
    </form>
  )
}
