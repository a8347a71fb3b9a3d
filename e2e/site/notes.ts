import { defineMutation, type DefinedMutationContext } from 'tabquery'
import { Money } from './classes.js'

/** A deploy replaces this text in every file. */
export const BUILD = 'build-1'

export interface Note {
  id: string
  text?: string
}

type Context = Pick<DefinedMutationContext, 'env' | 'idempotencyKey' | 'signal'>

export async function request(
  name: unknown,
  env: object,
  init: RequestInit = {},
): Promise<unknown> {
  const user = String((env as { user?: string }).user)
  const sender = `${BUILD} ${globalThis.constructor.name}`
  const response = await fetch(`/api/${name}`, {
    ...init,
    headers: { ...init.headers, 'x-user': user, 'x-sender': sender },
  })
  const { ok, status, headers } = response
  if (!ok) throw Object.assign(new Error('Refused'), { status, headers })
  return response.json()
}

export function post(name: string, variables: unknown, { env, idempotencyKey, signal }: Context) {
  const body = JSON.stringify(variables, (_, part) =>
    part instanceof Money ? `${part.cents} cents` : part,
  )
  const headers = { 'idempotency-key': idempotencyKey }
  return request(name, env, { method: 'POST', body, headers, signal })
}

/** Its update is not harmless to repeat, so a note that is counted twice shows twice. */
export const addNote = defineMutation({
  mutationKey: ['addNote'],
  mutationFn: (note: Note, context) => post('addNote', note, context),
  durable: true,
  invalidates: [['notes']],
  optimistic: (note) => [{ queryKey: ['notes'], update: (notes: Note[]) => [...notes, note] }],
})
