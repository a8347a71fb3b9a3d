import { describeKey, type Key } from '../../shared/keys.js'
import { Unshareable } from '../../shared/wire/codec.js'

/** The error for worker-made data that cannot be serialized. Rethrows any other `problem`. */
export function cannotLeaveWorker(key: Key | undefined, problem: unknown): Error {
  if (!(problem instanceof Unshareable)) throw problem
  return new Error(
    `The data of ${describeKey(key)} cannot leave the worker: ${problem.describe('data')}.`,
  )
}
