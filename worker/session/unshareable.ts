import { describeKey, type Key } from '../../shared/keys.js'
import { Unshareable } from '../../shared/wire/codec.js'

/** A value made in the worker cannot stay local to a tab, so the tab gets this error instead. */
export function cannotLeaveWorker(key: Key | undefined, problem: unknown): Error {
  if (!(problem instanceof Unshareable)) throw problem
  return new Error(
    `The data of ${describeKey(key)} cannot leave the worker: ${problem.describe('data')}.`,
  )
}
