/** What a tab may do by itself before it has joined. Each level includes those before it. */
export type Level = 0 | 1 | 2 | 3

export const NOTHING = 0
/** No other tab is open and nothing is stored, so a first load with a closure needs no worker. */
export const FIRST_LOADS = 1
/** The link's code is late. Every function that the tab has runs here. */
export const OWN_FUNCTIONS = 2
/** That code is out of reach. What needs a worker fails. */
export const EVERYTHING = 3

export class Permission {
  level: Level = NOTHING
  #waiters: (() => void)[] = []

  set(level: Level): void {
    this.level = level
    for (const wake of this.#waiters.splice(0)) wake()
  }

  /** Calls back once the level has been reached, which may be at once. */
  when(level: Level, callback: () => void): void {
    if (this.level >= level) callback()
    else this.#waiters.push(() => this.when(level, callback))
  }
}
