import type { Locks } from '../../shared/wire/locks.js'
import type { Reading } from '../../shared/wire/protocol.js'
import type { Hub } from './partition.js'
import { RollCall } from './recovery.js'
import { Session, type Channel } from '../session/session.js'

/** A closing tab's last messages can arrive after the news that its lock is free. */
const LAST_WORDS_MS = 50

/** The tabs of one partition: those that are expected back, and those that have a session. */
export class Roster {
  readonly #hub: Hub
  readonly #locks: Locks | undefined
  readonly #lockPrefix: string
  readonly #rollCall: RollCall | undefined
  readonly #sessions = new Map<string, Session>()

  constructor(hub: Hub, group: string, locks: Locks | undefined) {
    this.#hub = hub
    this.#locks = locks
    this.#lockPrefix = `tabquery:tab:${JSON.stringify([group, hub.partition])}:`
    this.#rollCall = locks && new RollCall(hub, locks, this.#lockPrefix)
  }

  /** No tab may be welcomed before this. */
  get isOpen(): Promise<void> | undefined {
    return this.#rollCall?.isTaken
  }

  lockOf(tabId: string): string {
    return this.#lockPrefix + tabId
  }

  /** Call it with a tab's first commands, by when the tab has taken its lock. */
  admit(tabId: string, channel: Channel, commands: unknown, sentAt: Reading): Session {
    this.#sessions.get(tabId)?.close()
    const closed = new AbortController()
    const session: Session = new Session(this.#hub, tabId, {
      // A tab that has this cache to itself gives its writes to the shared one later. The marks
      // stay, since that may have read the same writes from the disk.
      deliver: (batch) => channel.deliver(batch).then((applied) => (this.#locks ? applied : 0)),
      close: () => {
        closed.abort()
        channel.close()
        if (this.#sessions.get(tabId) === session) this.#sessions.delete(tabId)
      },
    })
    this.#sessions.set(tabId, session)
    this.#locks?.whenFree(this.lockOf(tabId), closed.signal, () => {
      this.#hub.clock.after(LAST_WORDS_MS, () => session.close())
    })
    session.receive(commands, sentAt)
    this.#rollCall?.tick(tabId)
    return session
  }

  /** A hub in a page outlives its term as leader. It must then lose all that a death would. */
  disband(): void {
    this.#rollCall?.end()
    for (const mutation of [...this.#hub.mutations]) mutation.stop()
    for (const session of this.#sessions.values()) session.close()
    this.#hub.vacate()
  }
}
