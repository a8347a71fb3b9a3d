import { describeKey, type Key } from './keys.js'

/** What a cancellation leaves in the query's state. */
export interface CancelOptions {
  /** Return to the state from before the fetch. Otherwise the cancellation is the query's error. */
  revert?: boolean
  /** Record no error. Callers wait for the fetch that replaces this one, if any. */
  silent?: boolean
}

/** What the promise of a cancelled fetch rejects with. */
export class CancelledError extends Error {
  /** Whether the query went back to its state from before the fetch. */
  revert?: boolean
  /** Whether the query recorded no error. */
  silent?: boolean

  constructor(options?: CancelOptions) {
    super('CancelledError')
    this.revert = options?.revert
    this.silent = options?.silent
  }
}

export function missingFunction(option: 'queryFn' | 'mutationFn', key: Key | undefined): Error {
  const subject = key ? describeKey(key) : 'a mutation without a key'
  return new Error(
    `Missing ${option} for ${subject}: pass one, or register one in serve(). ` +
      'A client that has no worker, or has lost it, finds those only through `load`.',
  )
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error)
}
