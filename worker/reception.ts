import { expose, wrap } from 'comlink'
import { noop } from '../shared/functions.js'
import { randomId } from '../shared/random-id.js'
import type { Locks } from '../shared/wire/locks.js'
import type { Port } from '../shared/wire/ports.js'
import { PROTOCOL_VERSION } from '../shared/wire/protocol.js'
import type { Hello, TabApi, Welcome, WorkerApi } from '../shared/wire/protocol.js'
import type { Hub } from './hub.js'
import { RollCall } from './roll-call.js'
import { Session, type Channel } from './session/session.js'

/** A closing tab's last messages can arrive after the news that its lock is free. */
const LAST_WORDS_MS = 50
/** A tab dials more than once when the answer is slow, and uses only one of the ports. */
const UNUSED_PORT_MS = 60_000

export interface ReceptionOptions {
  /** The same for every worker that the same tabs would connect to, one after the other. */
  group: string
  /** Absent for a cache whose only tab is in the same thread. */
  locks?: Locks
  version?: string
  /** Ends the service, as a death would. */
  signal?: AbortSignal
}

/** Admits tabs to a hub, and serves each from its hello until its goodbye or its death. */
export class Reception {
  readonly #hub: Hub
  readonly #locks: Locks | undefined
  readonly #memberPrefix: string
  readonly #lifeLock = `tabquery:worker:${randomId()}`
  readonly #rollCall: RollCall | undefined
  readonly #isOpen: Promise<unknown>
  readonly #sessions = new Map<string, Session>()
  readonly #group: string
  #version: string | undefined

  constructor(hub: Hub, { group, locks, version, signal }: ReceptionOptions) {
    this.#hub = hub
    this.#locks = locks
    this.#group = group
    this.#version = version
    this.#memberPrefix = `tabquery:tab:${group}:`
    this.#rollCall = locks && new RollCall(hub, locks, this.#memberPrefix)
    this.#isOpen = Promise.all([locks?.hold(this.#lifeLock, signal), this.#rollCall?.isTaken])
    this.#isOpen.catch(noop)
    signal?.addEventListener('abort', () => this.#sessions.forEach((session) => session.close()))
  }

  accept(port: Port): void {
    // Comlink closes the port when this proxy is collected, so the session keeps it.
    const tab = wrap<TabApi>(port)
    const cancelExpiry = this.#hub.clock.after(UNUSED_PORT_MS, () => port.close())
    let tabId: string | undefined
    let session: Session | undefined

    const api: WorkerApi = {
      hello: async (hello) => {
        const welcome = this.#welcome(hello)
        if (welcome.isAdmitted) tabId = String(hello.tab)
        await this.#isOpen
        return welcome
      },
      // By its first commands a tab has taken its lock.
      send: (commands) => {
        if (tabId === undefined) return false
        cancelExpiry()
        session ??= this.#open(tabId, port, tab)
        session.receive(commands)
        this.#rollCall?.tick(tabId)
        return true
      },
    }
    expose(api, port)
  }

  #welcome(hello: Hello): Welcome {
    const speaksOurs = hello.protocol === PROTOCOL_VERSION
    // A worker that does not know its build takes that of the tab that started it.
    if (speaksOurs) this.#version ??= hello.version
    const version = this.#version
    return {
      protocol: PROTOCOL_VERSION,
      version,
      isAdmitted: speaksOurs && (hello.version ?? version) === version,
      group: this.#group,
      locks: this.#locks && { worker: this.#lifeLock, tab: this.#memberPrefix + hello.tab },
    }
  }

  #open(tabId: string, port: Port, tab: Pick<Channel, 'deliver'>): Session {
    this.#sessions.get(tabId)?.close()
    const closed = new AbortController()
    const session: Session = new Session(this.#hub, tabId, {
      deliver: (batch) => tab.deliver(batch),
      close: () => {
        closed.abort()
        port.close()
        if (this.#sessions.get(tabId) === session) this.#sessions.delete(tabId)
      },
    })
    this.#sessions.set(tabId, session)
    this.#locks?.whenFree(this.#memberPrefix + tabId, closed.signal, () => {
      this.#hub.clock.after(LAST_WORDS_MS, () => session.close())
    })
    return session
  }
}
