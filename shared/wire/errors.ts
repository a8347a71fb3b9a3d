import { describeKey, type Key } from '../keys.js'

/** The worker was lost while it had a mutation. The server may or may not have applied it. */
export class OutcomeUnknownError extends Error {
  /** Always `'OutcomeUnknownError'`. */
  override name = 'OutcomeUnknownError'

  constructor(
    /** The key of the mutation, if it has one. */
    readonly mutationKey: Key | undefined,
  ) {
    const subject = mutationKey ? describeKey(mutationKey) : 'a mutation'
    super(`The worker was lost while running ${subject}. It may or may not have taken effect.`)
  }
}

/** The `name` by which a tab knows the worker's storage errors, whose class it does not load. */
export const STORAGE_ERROR = 'StorageError'
