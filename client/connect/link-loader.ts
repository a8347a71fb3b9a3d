import { messageOf } from '../../shared/errors.js'
import { noop } from '../../shared/functions.js'
import type { FallbackReason } from '../core/sharing.js'
import { EVERYTHING, OWN_FUNCTIONS, type Level } from './permission.js'
import type { LinkCode, StartPlatform } from './platform.js'

export const DEFAULT_TIMEOUT_MS = 4500
/** How long whatever needs a worker waits for code that is slow to arrive. */
export const PATIENCE_MS = 30_000
const FIRST_RETRY_MS = 2000
const LONGEST_RETRY_MS = 5 * 60_000

/** The code is late or has failed, so the tab may now run by itself what `level` says. */
type OnTrouble = (level: Level, reason: FallbackReason, detail: string) => void

/** Imports the link's code, and tries again with a backoff for as long as that fails. */
export class LinkLoader {
  /** Stops the timer that is running: for a report of lateness, or for the next try. */
  cancelDeadline = noop
  readonly #platform: StartPlatform
  readonly #onTrouble: OnTrouble

  constructor(platform: StartPlatform, onTrouble: OnTrouble) {
    this.#platform = platform
    this.#onTrouble = onTrouble
  }

  /** The reports of lateness go on after it resolves, until `cancelDeadline` is called. */
  async load(signal: AbortSignal, timeoutMs = DEFAULT_TIMEOUT_MS): Promise<LinkCode | undefined> {
    const { loadLink, page } = this.#platform
    const late = `The link's code did not arrive in ${timeoutMs} ms.`
    // In two steps, so that the one late timer of a tab that was frozen does not use up the wait.
    this.#after(timeoutMs / 2, () =>
      this.#after(timeoutMs / 2, () => {
        this.#after(PATIENCE_MS, () => this.#onTrouble(EVERYTHING, 'timeout', late))
        this.#onTrouble(OWN_FUNCTIONS, 'timeout', late)
      }),
    )
    let retry = noop
    page?.addEventListener('online', () => retry(), { signal })
    for (let ms = FIRST_RETRY_MS; !signal.aborted; ms = Math.min(2 * ms, LONGEST_RETRY_MS)) {
      try {
        return await loadLink()
      } catch (error) {
        await new Promise<void>((resolve) => {
          this.#after(ms, (retry = resolve))
          this.#onTrouble(EVERYTHING, 'worker-error', messageOf(error))
        })
      }
    }
    return undefined
  }

  #after(ms: number, callback: () => void): void {
    this.cancelDeadline()
    this.cancelDeadline = this.#platform.clock.after(ms, callback)
  }
}
