import { CancelledError } from '../../shared/errors.js'

/** For `placeholderData`: shows the last key's data while the next key loads. */
export function keepPreviousData<T>(previousData: T | undefined): T | undefined {
  return previousData
}

/** Evaluates a `throwOnError` option, calling it with `params` if it is a function. */
export function shouldThrowError<T extends (...args: never[]) => boolean>(
  throwOnError: boolean | T | undefined,
  params: Parameters<T>,
): boolean {
  return typeof throwOnError === 'function' ? throwOnError(...params) : Boolean(throwOnError)
}

/** @deprecated Use `instanceof CancelledError`. */
export function isCancelledError(value: unknown): value is CancelledError {
  return value instanceof CancelledError
}
