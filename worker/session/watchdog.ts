import type { CancelTimer, Clock } from '../../shared/clock.js'

const BEAT_MS = 700
/** A tab that stops just after an answer is detected within four beats. */
const SILENT_AFTER_BEATS = 3

export interface Watched {
  owesAnswer(): boolean
  /** Whether others may be waiting for something that only this tab can do. */
  isNeeded(): boolean
  ping(): void
  /** Called at each beat while the tab is silent and needed. */
  stillSilent(silentMs: number): void
  woke(): void
}

/**
 * Detects a "silent" tab: one that is alive but does not answer. Counts timer ticks ("beats") and
 * not time, so that waking from sleep is no silence. Runs only while an answer is owed or the tab
 * is needed.
 */
export class Watchdog {
  readonly #clock: Clock
  readonly #tab: Watched
  #missedBeats = 0
  #cancelBeat: CancelTimer | undefined

  constructor(clock: Clock, tab: Watched) {
    this.#clock = clock
    this.#tab = tab
  }

  get isSilent(): boolean {
    return this.#missedBeats >= SILENT_AFTER_BEATS
  }

  arm(): void {
    this.#cancelBeat ??= this.#clock.after(BEAT_MS, () => this.#beat())
  }

  heard(): void {
    const wasSilent = this.isSilent
    this.#missedBeats = 0
    if (wasSilent) this.#tab.woke()
  }

  stop(): void {
    this.#cancelBeat?.()
  }

  #beat(): void {
    this.#cancelBeat = undefined
    const tab = this.#tab
    if (!tab.owesAnswer()) return void (tab.isNeeded() && tab.ping())
    this.#missedBeats++
    if (this.isSilent && !tab.isNeeded()) return
    this.arm()
    if (this.isSilent) tab.stillSilent(this.#missedBeats * BEAT_MS)
  }
}
