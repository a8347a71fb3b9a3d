import { expose, wrap } from 'comlink'
import { noop } from '../../shared/functions.js'
import { randomId } from '../../shared/random-id.js'
import { WORKER_LOCK, type Locks } from '../../shared/wire/locks.js'
import { tidyPort, type Port } from '../../shared/wire/ports.js'
import { PROTOCOL_VERSION } from '../../shared/wire/protocol.js'
import type { Hello, TabApi, WorkerApi } from '../../shared/wire/protocol.js'
import type { Channel, Session } from '../session/session.js'
import { sendSlicesAhead } from '../session/slices.js'
import type { Partition } from './partition.js'
import type { Partitions } from './partitions.js'
import { Sessions } from './sessions.js'

/**
 * A tab connects again when the answer is slow. The ports that it leaves unused close after this.
 */
const UNUSED_PORT_MS = 60_000

interface ServerOptions {
  /** The same for every worker that the same tabs would connect to, one after the other. */
  group: string
  /** Absent for a cache whose only tab is in the same thread. */
  locks?: Locks
  /** Serves only this partition. A leading tab sets it to its own. */
  partition?: string
  /** Aborting it stops the server, which tabs see as the worker's death. */
  signal?: AbortSignal
}

/** Handles the handshake on each port, and admits the tabs of this build to their partitions. */
export class Server {
  readonly #partitions: Partitions
  readonly #options: ServerOptions
  readonly #lifeLock = WORKER_LOCK + randomId()
  readonly #isAlive: Promise<void> | undefined
  readonly #sessions = new Map<Partition, Sessions>()

  constructor(partitions: Partitions, options: ServerOptions) {
    const { group, locks, partition, signal } = options
    this.#partitions = partitions
    this.#options = options
    this.#isAlive = locks?.hold(this.#lifeLock, signal)
    this.#isAlive?.catch(noop)
    const open = (partition: Partition): void =>
      void this.#sessions.set(partition, new Sessions(partition, group, locks))
    if (partition === undefined) partitions.forEach(open)
    else open(partitions.get(partition))
    signal?.addEventListener('abort', () =>
      this.#sessions.forEach((sessions) => sessions.disband()),
    )
  }

  accept(rawPort: Port): void {
    const port = tidyPort(rawPort)
    const { group, locks } = this.#options
    // Comlink closes the port when this proxy is collected, so the session keeps it.
    const tab = wrap<TabApi>(port)
    const channel: Channel = {
      deliver: (batch) =>
        tab.deliver(sendSlicesAhead(batch, (...slice) => void tab.slice(...slice))),
      close: () => port.close(),
    }
    const cancelExpiry = this.#partitions.clock.after(UNUSED_PORT_MS, channel.close)
    let guest: { id: string; sessions: Sessions } | undefined
    let session: Session | undefined
    let hasGap = false
    port.addEventListener('messageerror', () => {
      hasGap = true
      void tab.unreadable()
    })

    const api: WorkerApi = {
      hello: async (hello) => {
        const sessions = this.#sessionsFor(hello)
        guest = sessions && { id: String(hello.tab), sessions }
        await Promise.all([this.#isAlive, sessions?.ready])
        return {
          protocol: PROTOCOL_VERSION,
          version: this.#partitions.version,
          isAdmitted: sessions !== undefined,
          disk: this.#partitions.disk,
          hasLayers: this.#partitions.options.mutations?.some(({ optimistic }) => optimistic),
          group,
          locks: locks && sessions && { worker: this.#lifeLock, tab: sessions.lockOf(hello.tab) },
        }
      },
      send: (commands, sentAt) => {
        if (!guest) return false
        hasGap &&= !session || commands?.[0]?.type !== 'resend'
        if (hasGap) return true
        cancelExpiry()
        if (session) session.receive(commands, sentAt)
        else session = guest.sessions.admit(guest.id, channel, commands, sentAt)
        return true
      },
    }
    expose(api, port)
  }

  #sessionsFor({ protocol, version, partition = '' }: Hello): Sessions | undefined {
    if (protocol !== PROTOCOL_VERSION) return undefined
    // A worker that does not know its build takes that of the tab that started it.
    const ours = (this.#partitions.version ??= version)
    if ((version ?? ours) !== ours) return undefined
    return this.#sessions.get(this.#partitions.get(String(partition)))
  }
}
