import { messageOf } from '../../../shared/errors.js'
import { describeKey, type Key } from '../../../shared/keys.js'
import { Unshareable } from '../../../shared/wire/codec.js'
import { isDevelopment } from '../../core/development.js'

export function warnLocal(key: Key, problem: unknown): void {
  if (!isDevelopment) return
  const cause = problem instanceof Unshareable ? problem.describe('data') : messageOf(problem)
  console.warn(
    `tabquery: ${describeKey(key)} stays in this tab: ${cause}. ` +
      'Register a codec to share it, or pass shared: false.',
  )
}
