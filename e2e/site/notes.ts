// The requests of the worker that stores its queries and has an outbox.
import { defineMutation, type DefinedMutationContext } from 'tabquery'
import { request, statusError, type RequestOptions } from './api.js'
import { Money } from './classes.js'

export interface Note {
  id: string
  text?: string
}

type Context = Pick<DefinedMutationContext, 'env' | 'idempotencyKey' | 'signal'>

/** Sends `env.user` as `x-user`. An error has the response's headers, for `Retry-After`. */
export function requestAsUser(name: unknown, env: { user?: string }, options: RequestOptions = {}) {
  return request(`/api/${name}`, {
    ...options,
    headers: { ...options.headers, 'x-user': String(env.user) },
    toError: (response) => Object.assign(statusError(response), { headers: response.headers }),
  })
}

export function post(name: string, variables: unknown, { env, idempotencyKey, signal }: Context) {
  const body = JSON.stringify(variables, (_, part) =>
    part instanceof Money ? `${part.cents} cents` : part,
  )
  return requestAsUser(name, env, { body, headers: { 'idempotency-key': idempotencyKey }, signal })
}

/** Its update is not harmless to repeat, so a note that is counted twice shows twice. */
export const addNote = defineMutation({
  mutationKey: ['addNote'],
  mutationFn: (note: Note, context) => post('addNote', note, context),
  durable: true,
  invalidates: [['notes']],
  optimistic: (note) => [{ queryKey: ['notes'], update: (notes: Note[]) => [...notes, note] }],
})
