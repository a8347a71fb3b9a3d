'use client'

import { useEffect, useMemo } from 'react'
import { isDevelopment, type Process } from '../core/development.js'
import type {
  UseMutateFunction,
  UseMutationOptions,
  UseMutationResult,
} from '../core/types/hooks.js'
import { MutationObserver, noop, shouldThrowError } from '../index.js'
import type { DefaultError, QueryClient } from '../index.js'
import { useQueryClient } from './client-context.js'
import { assertOptions } from './misuse.js'
import { useSubscription } from './use-subscription.js'

declare const process: Process

/**
 * Gives a `mutate` function and the state of its latest call. A new client starts it afresh.
 *
 * @example
 * const { mutate, isPending } = useMutation({
 *   mutationFn: saveTodo,
 *   onSuccess: () => client.invalidateQueries({ queryKey: ['todos'] }),
 * })
 */
export function useMutation<
  TData = unknown,
  TError = DefaultError,
  TVariables = void,
  TOnMutateResult = unknown,
>(
  options: UseMutationOptions<TData, TError, TVariables, TOnMutateResult>,
  queryClient?: QueryClient,
): UseMutationResult<TData, TError, TVariables, TOnMutateResult> {
  if (isDevelopment && process.env.NODE_ENV !== 'production') {
    assertOptions(options, '{ mutationFn }')
  }
  const client = useQueryClient(queryClient)
  const { observer, read, mutate } = useMemo(() => {
    const observer = new MutationObserver(client, options)
    const read = () => observer.getCurrentResult()
    const mutate: UseMutateFunction<TData, TError, TVariables, TOnMutateResult> = (...args) =>
      void read()
        .mutate(...args)
        .catch(noop)
    return { observer, read, mutate }
  }, [client])
  useEffect(() => observer.setOptions(options))
  const result = useSubscription(observer, read)

  if (result.isError && shouldThrowError(observer.options.throwOnError, [result.error]))
    throw result.error
  return { ...result, mutate, mutateAsync: result.mutate }
}
