import type { Attempt } from '../../../shared/engine/policy.js'
import { defineOwn } from '../../../shared/objects.js'
import type { QueryClient } from '../query-client.js'
import type { MutationFunctionContext, MutationOptions } from '../types/mutation.js'

type Options = Pick<MutationOptions, 'meta' | 'mutationKey'>

export function callbackContext(client: QueryClient, options: Options): MutationFunctionContext {
  return { client, meta: options.meta, mutationKey: options.mutationKey }
}

/** The extras are not enumerable, so an app's tests of what its function was given still pass. */
export function functionContext(
  client: QueryClient,
  options: Options,
  attempt: Attempt,
  idempotencyKey: () => string,
): MutationFunctionContext {
  const context = callbackContext(client, options)
  defineOwn(context, 'env', client.runtime.env, false)
  return Object.defineProperties(context, {
    signal: { get: () => attempt.signal },
    idempotencyKey: { get: idempotencyKey },
  })
}
