import type { State } from '../../shared/engine/state.js'
import type { Key } from '../../shared/keys.js'
import type { BulkCommand, Candidate, Choice, WireError } from '../../shared/wire/protocol.js'
import { fromWireState } from '../../shared/wire/state.js'
import type { Numbered } from './command-stream.js'
import { refetchHere } from './query/replica-departure.js'
import type { BulkRequest, ForeignQuery } from './types.js'
import type { Wire } from './wire.js'

interface RunningAction {
  request: BulkRequest
  command: BulkCommand
  resolve(): void
  reject(error: unknown): void
}

/** This tab's actions by filter, while the worker carries them out. */
export class BulkActions {
  readonly #wire: Wire
  readonly #running = new Map<number, RunningAction>()

  constructor(wire: Wire) {
    this.#wire = wire
  }

  get isConsulted(): boolean {
    return [...this.#running.values()].some(({ command }) => command.consults)
  }

  start(request: BulkRequest): Promise<void> {
    const { commands, serializer } = this.#wire
    const { action, filter, hash, matched, predicate, update, isPassive, ownHashes } = request
    this.#wire.tabState.syncPresence()
    commands.catchUp()
    if (update) this.#wire.tabState.syncMutating()
    const command: BulkCommand = {
      type: 'bulk',
      action,
      filter: { ...filter, queryKey: filter.queryKey && serializer.packKey(filter.queryKey) },
      hash,
      matched: matched.map(({ replica }) => replica.ref),
      consults: !isPassive && Boolean(predicate ?? update),
      hasPredicate: predicate !== undefined,
      isPassive,
      ownHashes,
      calledAt: request.calledAt,
    }
    const seq = commands.send(command)
    const bulkDone = new Promise<void>((resolve, reject) => {
      this.#running.set(seq, { request, command, resolve, reject })
    })
    for (const { replica, willFetch } of matched) {
      replica.predictBulkAction(seq, action, willFetch)
    }
    return bulkDone
  }

  /** Runs the request's predicate or updater on other tabs' matches. The worker waits for this. */
  consult(seq: number, candidates: Candidate[]): void {
    const bulk = this.#running.get(seq)
    const picks = candidates.flatMap((candidate) => {
      try {
        return (bulk && this.#choose(bulk.request, candidate)) ?? []
      } catch (error) {
        bulk?.reject(error)
        this.#wire.commands.fail(seq, error)
        return []
      }
    })
    this.#wire.commands.sendNow({ type: 'picks', bulk: seq, picks })
  }

  finish(seq: number, error?: WireError): void {
    if (error) this.refuse(seq, this.#wire.errors.decode(error))
    this.#running.get(seq)?.resolve()
    this.#running.delete(seq)
  }

  /** Resolves every running action. For a tab that is leaving, and will hear no more. */
  finishAll(): void {
    for (const seq of this.#running.keys()) this.finish(seq)
  }

  refuse(seq: number, error: unknown): void {
    this.#running.get(seq)?.reject(error)
    this.#running.delete(seq)
  }

  /**
   * The commands for the next worker, for actions that a lost one applied but did not finish. Only
   * their refetches remain to be done.
   */
  unanswered(): Numbered[] {
    const applied = [...this.#running].filter(([seq]) => seq <= this.#wire.commands.applied)
    return applied.flatMap(([seq, { command }]): Numbered | [] => {
      const { action, filter } = command
      if (!('cancelRefetch' in action)) return (this.finish(seq), [])
      const type = action.type === 'reset' ? 'active' : filter.type
      const refetch = { type: 'refetch', cancelRefetch: false } as const
      return { ...command, seq, action: refetch, filter: { ...filter, type } }
    })
  }

  /** Finishes the running actions in this thread. Call once their queries have moved here. */
  fallBack(): void {
    for (const { request, resolve, reject } of this.#running.values()) {
      const fetches = request.matched.map(({ replica, willFetch }) =>
        willFetch ? refetchHere(replica) : undefined,
      )
      void Promise.all(fetches).then((outcomes) => {
        const failure = outcomes.find((outcome) => outcome?.ok === false)
        if (failure?.ok === false) reject(failure.error)
        else resolve()
      })
    }
    this.#running.clear()
  }

  #choose({ predicate, update, updatedAt }: BulkRequest, candidate: Candidate): Choice | undefined {
    const { serializer } = this.#wire
    const { hash } = candidate
    const data = candidate.data && serializer.unpack(candidate.data)
    // Data is sent only to a predicate that turns out to read it.
    let lacksData = false
    const readData = (): unknown => {
      lacksData = !candidate.data
      return data
    }
    try {
      if (predicate && !predicate(this.#describe(candidate, readData)) && !lacksData) return
    } catch (error) {
      if (!lacksData) throw error
    }
    if (lacksData || (update && !candidate.data)) return { hash, needsData: true }
    if (!update) return { hash }
    const next = update(data, hash)
    if (next === undefined) return undefined
    return { hash, patch: serializer.packChange(data, next), updatedAt }
  }

  #describe(candidate: Candidate, readData: () => unknown): ForeignQuery {
    const { serializer, errors } = this.#wire
    const { hash, key, meta, observingTabs, isActive, isStale } = candidate
    const state = fromWireState(candidate.state, errors.decode)
    return {
      queryHash: hash,
      queryKey: serializer.unpackLoosely(key) as Key,
      state: Object.defineProperty(state, 'data', { get: readData, enumerable: true }) as State,
      meta: meta && (serializer.unpackLoosely(meta) as ForeignQuery['meta']),
      observingTabs,
      isActive,
      isStale,
    }
  }
}
