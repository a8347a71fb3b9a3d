import { ROLL_CALL_DEADLINE_MS } from '../../../worker/roll-call.js'

/** How long a tab that has come back may take to exchange its copies with the worker. */
const CATCH_UP_MS = 3000

interface Token {
  key: string
  writtenAt: number
  /** The tabs that have confirmed it, or will send it again. */
  holders: Set<{ isAlive: boolean }>
  isAcknowledged: boolean
  isCleared: boolean
}

/** Follows each token that is appended to a log, to find those lost, repeated or brought back. */
export class Audit {
  readonly #tokens = new Map<string, Token>()
  readonly #restarts: number[] = []
  readonly #absences: { from: number; to: number }[] = []
  #hasCleared = false

  write(key: string): string {
    const name = `t${this.#tokens.size}`
    const flags = { isAcknowledged: false, isCleared: false }
    this.#tokens.set(name, { key, writtenAt: Date.now(), holders: new Set(), ...flags })
    return name
  }

  heldBy(name: string, tab: { isAlive: boolean }): void {
    this.#tokens.get(name)?.holders.add(tab)
  }

  acknowledged(name: string): void {
    this.#tokens.get(name)!.isAcknowledged = true
  }

  workerRestarted(): void {
    this.#restarts.push(Date.now())
  }

  /** A tab is away, or paused for longer than a new worker waits. */
  absence(durationMs: number): void {
    this.#absences.push({ from: Date.now(), to: Date.now() + durationMs })
  }

  /** Call the result once the clear is acknowledged. */
  clearing(): () => void {
    const doomed = [...this.#tokens.values()].filter(({ isAcknowledged }) => isAcknowledged)
    this.#hasCleared = true
    return () => {
      for (const token of doomed) token.isCleared = true
    }
  }

  problemsWith(key: string, log: string[] = []): string[] {
    const excusedUntil = this.#hasCleared ? Infinity : this.#lastLateReturn()
    const lost = [...this.#tokens].filter(([name, token]) => {
      const isHeld = [...token.holders].some(({ isAlive }) => isAlive)
      return token.key === key && !log.includes(name) && isHeld && token.writtenAt > excusedUntil
    })
    return [...this.clearedIn(log), ...lost.map(([name]) => `${name} was lost from ${key}.`)]
  }

  clearedIn(log: string[]): string[] {
    const cleared = log.filter((name) => this.#tokens.get(name)?.isCleared)
    return cleared.map((name) => `${name} came back after a clear.`)
  }

  /** The documented limit: a tab that misses the roll call may hold a copy that has to lose. */
  #lastLateReturn(): number {
    const isLate = ({ from, to }) =>
      this.#restarts.some((at) => from < at + ROLL_CALL_DEADLINE_MS && at < to + CATCH_UP_MS)
    return Math.max(0, ...this.#absences.filter(isLate).map(({ to }) => to + CATCH_UP_MS))
  }
}
