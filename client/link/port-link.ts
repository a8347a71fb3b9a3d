import { isolate, noop } from '../../shared/functions.js'
import type { MutationHandle, MutationHolder } from '../../shared/handles.js'
import type { Key } from '../../shared/keys.js'
import type { Unshareable } from '../../shared/wire/codec.js'
import type { Batch, Event, Ref } from '../../shared/wire/protocol.js'
import type { Serializer } from '../../shared/wire/serializer.js'
import { notifyManager } from '../managers/notify.js'
import { CommandStream } from './command-stream.js'
import { ErrorTable } from './error-table.js'
import { RemoteMutation, type MutationPeers } from './remote-mutation.js'
import { Replica } from './replica.js'
import { Sweeps } from './sweeps.js'
import type { TransportListener } from './transport.js'
import type { ConnectionInfo, FallbackReason, Link, MutationRequest } from './types.js'
import type { SharedHandle, SharedHolder, SweepRequest, Tab } from './types.js'
import type { Wire } from './wire.js'

/** One tab's end of the protocol. It applies the worker's batches and routes their events. */
export class PortLink implements Link, Wire, MutationPeers {
  info: ConnectionInfo = { mode: 'shared-worker', status: 'connecting' }
  isOpen = true
  readonly ready: Promise<void>
  readonly commands = new CommandStream()
  readonly errors: ErrorTable
  readonly #replicas = new Map<Ref, Replica>()
  /** Those with commands that the worker has not acknowledged. */
  readonly #unsettled = new Set<Replica>()
  readonly #mutations = new Map<Ref, RemoteMutation>()
  readonly #sweeps = new Sweeps(this)
  #markReady = noop
  #lastRef = 0
  #lastBatch = 0
  #awaitsSnapshot = false
  #sentPresence: { isFocused: boolean; isOnline: boolean } | undefined

  constructor(
    readonly tab: Tab,
    readonly serializer: Serializer,
    open: (listener: TransportListener) => void,
  ) {
    this.errors = new ErrorTable(serializer)
    this.ready = new Promise((resolve) => (this.#markReady = resolve))
    this.presenceChanged()
    open({
      connected: (transport) => {
        this.info = { mode: 'shared-worker', status: 'connected' }
        this.commands.open(transport)
        this.#markReady()
      },
      deliver: (batch) => this.#receive(batch),
      failed: (reason, detail) => this.#fallBack(reason, detail),
      leaving: () => this.#sayGoodbye(),
    })
  }

  hold(hash: string, key: Key, holder: SharedHolder): SharedHandle {
    const replica = new Replica(++this.#lastRef, key, this, holder, this.#markUnsettled)
    this.#replicas.set(replica.ref, replica)
    replica.open(hash)
    return replica
  }

  enqueue(request: MutationRequest, holder: MutationHolder): MutationHandle {
    const mutation = new RemoteMutation(++this.#lastRef, request, this, holder, this)
    this.#mutations.set(mutation.ref, mutation)
    return mutation
  }

  sweep(request: SweepRequest): Promise<void> {
    return this.#sweeps.start(request)
  }

  presenceChanged(): void {
    this.#sentPresence = undefined
    this.syncPresence()
  }

  syncPresence(): void {
    const isFocused = this.tab.isFocused()
    const isOnline = this.tab.isOnline()
    const sent = this.#sentPresence
    if (sent?.isFocused === isFocused && sent.isOnline === isOnline) return
    this.#sentPresence = { isFocused, isOnline }
    this.commands.send({ type: 'presence', isFocused, isOnline })
  }

  setEnv(values: object): void {
    try {
      this.commands.send({ type: 'env', values: this.serializer.pack(values) })
    } catch (cause) {
      const problem = (cause as Unshareable).describe('env')
      throw new TypeError(`setEnv() takes plain values, but ${problem}.`, { cause })
    }
  }

  clear(): void {
    this.commands.send({ type: 'clear' })
  }

  flush(): Promise<void> {
    return this.commands.whenApplied()
  }

  close(): void {
    this.isOpen = false
    this.#closeWhenDone()
  }

  isFirstInScope(mutation: RemoteMutation): boolean {
    const { scope } = mutation
    if (scope === undefined) return true
    return [...this.#mutations.values()].find((other) => other.scope === scope) === mutation
  }

  forget(mutation: RemoteMutation): void {
    this.#mutations.delete(mutation.ref)
    if (!this.isOpen) this.#closeWhenDone()
  }

  readonly #markUnsettled = (replica: Replica): void => void this.#unsettled.add(replica)

  #receive(batch: Batch): void {
    if (!batch.isSnapshot) {
      if (this.#awaitsSnapshot || batch.number <= this.#lastBatch) return
      if (batch.number !== this.#lastBatch + 1) return this.#resync()
    }
    const changed = new Set(this.#unsettled)
    try {
      for (const update of batch.updates) {
        const replica = this.#replicas.get(update.ref)
        replica?.confirm(update)
        if (replica) changed.add(replica)
      }
    } catch {
      if (!batch.isSnapshot) return this.#resync()
      return this.#fallBack('unreadable-message', 'A snapshot could not be applied.')
    }
    this.#awaitsSnapshot = false
    this.#lastBatch = batch.number

    const removed = new Set(batch.events.map((event) => event.type === 'removed' && event.ref))
    for (const replica of changed) this.#rebase(replica, batch.applied)
    notifyManager.batch(() => {
      for (const replica of changed) isolate(() => replica.publish(removed.has(replica.ref)))
      for (const event of batch.events) isolate(() => this.#route(event))
    })
    this.commands.acknowledge(batch.applied)
  }

  #rebase(replica: Replica, applied: number): void {
    isolate(() => replica.rebase(applied))
    if (!replica.isSettled) return
    this.#unsettled.delete(replica)
    if (replica.local) this.#replicas.delete(replica.ref)
  }

  /** It has to leave before this batch is acknowledged, or the worker forgets the batch's events. */
  #resync(): void {
    this.#awaitsSnapshot = true
    this.commands.sendNow({ type: 'resync', lastBatch: this.#lastBatch })
  }

  #route(event: Event): void {
    switch (event.type) {
      case 'consult':
        return this.#sweeps.consult(event.sweep, event.candidates)
      case 'swept':
        return this.#sweeps.finish(event.seq, event.error)
      case 'cleared':
        return this.tab.cleared()
      case 'refused': {
        const error = new Error(event.reason)
        this.#sweeps.refuse(event.seq, error)
        return this.#ownerOf(event.ref)?.refuse(error)
      }
      default:
        return this.#ownerOf(event.ref)?.handle(event)
    }
  }

  #ownerOf(ref: Ref = 0): Replica | RemoteMutation | undefined {
    return this.#replicas.get(ref) ?? this.#mutations.get(ref)
  }

  #fallBack(reason: FallbackReason, detail: string): void {
    const hasReachedWorker = this.info.status === 'connected'
    this.info = { mode: 'in-thread', status: 'connected', reason, detail }
    this.isOpen = false
    this.commands.close()
    notifyManager.batch(() => {
      for (const replica of this.#replicas.values()) isolate(() => replica.fallBack())
      for (const mutation of this.#mutations.values()) mutation.fallBack(hasReachedWorker)
      this.#sweeps.fallBack()
    })
    this.#replicas.clear()
    this.#unsettled.clear()
    this.#markReady()
  }

  /** An updater may have to run again, and a mutation may need its function or its callbacks. */
  #closeWhenDone(): void {
    const close = (): void => void (this.#mutations.size === 0 && this.#sayGoodbye())
    this.flush().then(close, () => this.#closeWhenDone())
  }

  #sayGoodbye(): void {
    this.commands.send({ type: 'bye' })
    this.commands.post()
    this.commands.close()
  }
}
