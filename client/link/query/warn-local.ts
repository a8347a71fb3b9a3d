import { messageOf } from '../../../shared/errors.js'
import { describeKey, type Key } from '../../../shared/keys.js'
import { Unshareable } from '../../../shared/wire/codec.js'
import { isDevelopment, type Process } from '../../core/development.js'

declare const process: Process

export function warnLocal(key: Key, problem: unknown): void {
  if (isDevelopment && process.env.NODE_ENV !== 'production') {
    const cause = problem instanceof Unshareable ? problem.describe('data') : messageOf(problem)
    console.warn(
      `tabquery: ${describeKey(key)} stays in this tab: ${cause}. ` +
        'Register a codec to share it, or pass shared: false.',
    )
  }
}
