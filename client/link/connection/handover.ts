/**
 * Keeps in Web Storage the writes and the clear that a worker may not have stored when the page
 * unloads. A later page delivers them.
 */
import { noop } from '../../../shared/functions.js'
import { isEqual } from '../../../shared/patch/equal.js'
import type { Unsaved } from '../../../shared/wire/protocol.js'
import { unconfirmedClear } from '../../connect/clear-news.js'
import type { ConnectOptions } from '../../connect/connect.js'
import { StoredValue } from '../../connect/stored-value.js'
import type { Platform } from '../platform.js'
import type { ConnectorUser } from '../types.js'

export class Handover {
  readonly #user: ConnectorUser
  readonly #platform: Platform
  /** Unsaved writes, for the next page of this tab. */
  readonly #writes: StoredValue<Unsaved[]>
  /** The last clear, for any tab to deliver, until a worker has confirmed it. */
  readonly #clear: StoredValue<{ id: string; date: number }>

  constructor({ name, partition }: ConnectOptions, platform: Platform, user: ConnectorUser) {
    const cache = JSON.stringify([name, partition])
    this.#user = user
    this.#platform = platform
    this.#writes = new StoredValue(() => platform.sessionStorage?.(), `tabquery:unsaved:${cache}`)
    this.#clear = unconfirmedClear({ name, partition }, platform)
  }

  /**
   * Call before the page's first command. Skips the `known` clears, which the page sends itself.
   */
  deliver(known?: Set<string>): void {
    const [clear, writes] = [this.#clear.read(), this.#writes.read()]
    if (clear && !known?.has(clear.id)) {
      this.#user.bringClear(String(clear.id), Number(clear.date))
      this.awaitWipe(clear.id)
    }
    if (Array.isArray(writes)) this.#user.bringUnsaved(writes)
    this.forgetWrites()
  }

  leaveWrites(): void {
    this.#writes.write(() => this.#user.unsaved().filter(survivesJson))
  }

  forgetWrites(): void {
    this.#writes.remove()
  }

  leaveClear(id: string): void {
    this.#clear.write(() => ({ id, date: this.#platform.clock.now() }))
    this.awaitWipe(id)
  }

  awaitWipe(id: string): void {
    const remove = (isWiped: boolean): unknown =>
      isWiped && this.#clear.read()?.id === id && this.#clear.remove()
    this.#user.whenStored().then(remove, noop)
  }
}

function survivesJson(value: unknown): boolean {
  try {
    return isEqual(JSON.parse(JSON.stringify(value)), value)
  } catch {
    return false
  }
}
