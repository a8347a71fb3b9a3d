import type { Locks } from '../../shared/wire/locks.js'
import type { Reading } from '../../shared/wire/protocol.js'
import { Session, type Channel } from '../session/session.js'
import type { Partition } from './partition.js'
import { Recovery } from './recovery.js'

/** A closing tab's last messages can arrive this long after its lock is released. */
const CLOSE_GRACE_MS = 50

/** The tabs of one partition: those that are expected back, and those that have a session. */
export class Sessions {
  readonly #partition: Partition
  readonly #locks: Locks | undefined
  readonly #lockPrefix: string
  readonly #recovery: Recovery | undefined
  readonly #sessions = new Map<string, Session>()

  constructor(partition: Partition, group: string, locks: Locks | undefined) {
    this.#partition = partition
    this.#locks = locks
    this.#lockPrefix = `tabquery:tab:${JSON.stringify([group, partition.name])}:`
    this.#recovery = locks && new Recovery(partition, locks, this.#lockPrefix)
  }

  /** A tab's handshake must not be answered before this resolves. */
  get ready(): Promise<void> | undefined {
    return this.#recovery?.ready
  }

  lockOf(tabId: string): string {
    return this.#lockPrefix + tabId
  }

  /** Call it with a tab's first commands, by when the tab has taken its lock. */
  admit(tabId: string, channel: Channel, commands: unknown, sentAt: Reading): Session {
    this.#sessions.get(tabId)?.close()
    const closed = new AbortController()
    const session: Session = new Session(this.#partition, tabId, {
      // A tab that has this cache to itself replays its writes on the shared cache later, which may
      // have read them from the disk. Acknowledging 0 keeps the marks that identify them as
      // applied.
      deliver: (batch) => channel.deliver(batch).then((applied) => (this.#locks ? applied : 0)),
      close: () => {
        closed.abort()
        channel.close()
        if (this.#sessions.get(tabId) === session) this.#sessions.delete(tabId)
      },
    })
    this.#sessions.set(tabId, session)
    this.#locks?.whenFree(this.lockOf(tabId), closed.signal, () => {
      this.#partition.clock.after(CLOSE_GRACE_MS, () => session.close())
    })
    session.receive(commands, sentAt)
    this.#recovery?.stopWaitingFor(tabId)
    return session
  }

  /** Drops everything, as a worker's death would. A leading tab's page outlives its leadership. */
  disband(): void {
    this.#recovery?.end()
    for (const mutation of [...this.#partition.mutations]) mutation.stop()
    for (const session of this.#sessions.values()) session.close()
    this.#partition.vacate()
  }
}
