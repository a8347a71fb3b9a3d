import type { Clock } from '../clock.js'
import type { Key } from '../keys.js'
import type { Attempt, Runner } from './policy.js'

/** All that the engine knows of its surroundings. It reads no global, so a test can drive it. */
export interface Host {
  readonly clock: Clock
  /** Whether the user is looking at any tab of the app. Retries wait while they are not. */
  isFocused(): boolean

  /** May take over a fetch's attempt, and then returns true. `run` is what would have made it. */
  intercept?(attempt: Attempt, key: Key, run: Runner | undefined): boolean
}
