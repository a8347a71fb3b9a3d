import type { Readable } from 'svelte/store'
import { MutationObserver, noop } from '../index.js'
import type {
  DefaultError,
  MutateFunction,
  MutationObserverOptions,
  MutationObserverResult,
  Override,
  QueryClient,
} from '../index.js'
import { useQueryClient } from './context.js'
import { observerStore, type Observer } from './observer-store.js'
import { prepareMutationOptions } from './prepare-options.js'
import { follow, type Reactive } from './reactive.js'

/** The options of `createMutation`. */
export type CreateMutationOptions<
  TData = unknown,
  TError = DefaultError,
  TVariables = void,
  TOnMutateResult = unknown,
> = MutationObserverOptions<TData, TError, TVariables, TOnMutateResult>

type MutationValue<TData, TError, TVariables, TOnMutateResult> = Override<
  MutationObserverResult<TData, TError, TVariables, TOnMutateResult>,
  {
    mutate: (
      ...args: Parameters<MutateFunction<TData, TError, TVariables, TOnMutateResult>>
    ) => void
  }
> & {
  /** As `mutate`, but returns the outcome: it rejects if the mutation fails. */
  mutateAsync: MutateFunction<TData, TError, TVariables, TOnMutateResult>
}

/** The store that `createMutation` returns. */
export type CreateMutationResult<
  TData = unknown,
  TError = DefaultError,
  TVariables = void,
  TOnMutateResult = unknown,
> = Readable<MutationValue<TData, TError, TVariables, TOnMutateResult>>

/**
 * A store of the latest call of `mutate` or `mutateAsync`.
 *
 * @example
 * const save = createMutation({ mutationFn: saveTodo })
 * $save.mutate({ title: 'Buy milk' })
 */
export function createMutation<
  TData = unknown,
  TError = DefaultError,
  TVariables = void,
  TOnMutateResult = unknown,
>(
  options: Reactive<CreateMutationOptions<TData, TError, TVariables, TOnMutateResult>>,
  client: QueryClient = useQueryClient(),
): CreateMutationResult<TData, TError, TVariables, TOnMutateResult> {
  return observerStore(follow(options, prepareMutationOptions), (initial) =>
    observeMutation(client, initial),
  )
}

function observeMutation<TData, TError, TVariables, TOnMutateResult>(
  client: QueryClient,
  initial: CreateMutationOptions<TData, TError, TVariables, TOnMutateResult>,
): Observer<typeof initial, MutationValue<TData, TError, TVariables, TOnMutateResult>> {
  const observer = new MutationObserver(client, initial)
  const mutateAsync = observer.getCurrentResult().mutate
  const mutate = (...args: Parameters<typeof mutateAsync>): void => {
    // The error is in the store.
    mutateAsync(...args).catch(noop)
  }
  let source: object | undefined
  let value: MutationValue<TData, TError, TVariables, TOnMutateResult>

  return {
    setOptions: (options) => observer.setOptions(options),
    subscribe: (onChange) => observer.subscribe(onChange),
    getCurrentResult() {
      const result = observer.getCurrentResult()
      if (result !== source) value = { ...result, mutate, mutateAsync }
      source = result
      return value
    },
  }
}
