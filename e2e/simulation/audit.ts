import type { SimulatedTab } from './browser.js'
import type { Clears, MayBeCleared } from './clears.js'
import type { Complain } from './story.js'

interface Token {
  key: string
  writer: SimulatedTab
  /** The tabs that have confirmed it, or will send it again. */
  holders: Set<SimulatedTab>
  mayBeCleared: MayBeCleared
  isAcknowledged: boolean
  isCleared: boolean
}

/** Follows each token that is appended to a log, to find those lost, repeated or brought back. */
export class Audit {
  readonly #tokens = new Map<string, Token>()
  readonly #clears: Clears
  readonly #complain: Complain

  constructor(clears: Clears, complain: Complain) {
    this.#clears = clears
    this.#complain = complain
  }

  write(writer: SimulatedTab, key = ''): string {
    const name = `t${this.#tokens.size}`
    const flags = { isAcknowledged: false, isCleared: false }
    const mayBeCleared = this.#clears.write(writer)
    this.#tokens.set(name, { key, writer, holders: new Set(), mayBeCleared, ...flags })
    return name
  }

  heldBy(name: string, tab: SimulatedTab): void {
    this.#tokens.get(name)!.holders.add(tab)
  }

  /** What a tab shows of its own may be only a guess. */
  shown(tab: SimulatedTab, log: string[]): void {
    if (new Set(log).size < log.length) this.#complain('shown twice', `${tab.name} showed ${log}.`)
    for (const name of log) {
      const token = this.#tokens.get(name)
      if (token && token.writer !== tab) token.holders.add(tab)
    }
  }

  acknowledged(name: string): void {
    this.#tokens.get(name)!.isAcknowledged = true
  }

  /** Call the result once the clear is acknowledged. */
  clearing(): () => void {
    const doomed = [...this.#tokens.values()].filter(({ isAcknowledged }) => isAcknowledged)
    return () => {
      for (const token of doomed) token.isCleared = true
    }
  }

  checkLog(build: string, key: string, log: string[] = []): void {
    this.checkCleared(log, `the worker of ${build}`)
    for (const [name, token] of this.#tokens) {
      if (token.key !== key || token.writer.build !== build || log.includes(name)) continue
      const holder = [...token.holders].find(({ isAlive }) => isAlive)
      if (holder && !token.mayBeCleared()) {
        this.#complain('write lost', `${name}, which ${holder.name} had, is not in ${key}: ${log}.`)
      }
    }
  }

  checkCleared(log: string[], place: string): void {
    const name = log.find((one) => this.#tokens.get(one)?.isCleared)
    if (name) this.#complain('clear undone', `${name} is in ${place} after a clear.`)
  }
}
