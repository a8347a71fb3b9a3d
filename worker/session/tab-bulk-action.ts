import type { Outcome } from '../../shared/engine/handles.js'
import { queryHashOf } from '../../shared/engine/pages.js'
import { NO_POLICY, resolveSetting } from '../../shared/engine/policy.js'
import { matchesActivity, type Filter } from '../../shared/filters.js'
import type { Key } from '../../shared/keys.js'
import { applyPatch } from '../../shared/patch/apply.js'
import type { BulkCommand, Candidate, Choice } from '../../shared/wire/protocol.js'
import { toWireState } from '../../shared/wire/state.js'
import { actOnEntries } from '../cache/bulk-action.js'
import type { Stall } from '../cache/command-queue.js'
import { announce, outdate } from '../cache/outdate.js'
import type { SharedEntry } from '../cache/shared-entry.js'
import type { Session } from './session.js'

interface Question {
  entry: SharedEntry
  withData: boolean
  /** The data as the tab was shown it. */
  shown?: unknown
}

/**
 * A tab's action on all queries that match a filter. Its predicate or updater cannot cross to the
 * worker, so the matches are sent to the tab: first without their data, then with it if needed.
 */
export class TabBulkAction {
  readonly #session: Session
  readonly #command: BulkCommand
  readonly #filter: Filter
  readonly #chosen: Set<SharedEntry>
  #questions = new Map<string, Question>()
  #contested: SharedEntry | undefined

  constructor(
    session: Session,
    readonly seq: number,
    command: BulkCommand,
    matched: SharedEntry[],
  ) {
    this.#session = session
    this.#command = command
    const { partition } = session
    const { action, hash, consults, isPassive, ownHashes } = command
    const packedKey = command.filter.queryKey
    const queryKey = packedKey && (partition.serializer.unpack(packedKey) as Key)
    const filter = (this.#filter = { ...command.filter, queryKey })

    // What is inactive in the tab may be active in another.
    this.#chosen = new Set(matched.filter((entry) => matchesActivity(filter.type, entry)))
    const seenByTab = new Set(matched)
    const results = partition.cache.findPages(filter, hash)
    for (const entry of partition.cache.findAll(
      isPassive ? { queryKey, exact: filter.exact } : filter,
      hash,
    )) {
      if (seenByTab.has(entry)) continue
      if (isPassive || entry.isOnlyResult) results.push(entry)
      else if (consults) this.#questions.set(entry.queryHash, { entry, withData: false })
      else this.#chosen.add(entry)
    }
    // The tab has already judged the queries that it holds. Any other with the key may match.
    const own = ownHashes && new Set(ownHashes)
    const isSpared = (hash: string): boolean =>
      own?.has(hash) === false &&
      [...(partition.cache.get(hash)?.holds ?? [])].some(({ tab }) => tab === session)
    outdate(
      partition,
      action,
      results.filter(({ queryHash }) => !isSpared(queryHashOf(queryHash))),
    )
    partition.store?.applyToStored(action, filter, hash)
    this.#ask()
  }

  /** Stalls until the tab has answered every question, or has closed. */
  run(): Stall | void {
    const { partition, sender, writes, isClosed } = this.#session
    if (this.#questions.size > 0 && !isClosed) return { contested: this.#contested }
    const { calledAt = Infinity } = this.#command
    for (const entry of this.#destroys ? this.#chosen : []) {
      if (entry.state.dataUpdatedAt > calledAt && this.#chosen.delete(entry))
        entry.invalidate(undefined)
    }
    const entries = [...this.#chosen].filter((entry) => this.#isDue(entry))
    if (this.#destroys) for (const entry of entries) writes.record(entry, this.seq)
    const report = (failure?: Outcome): void => {
      const error = failure?.ok === false ? sender.encodeError(failure.error) : undefined
      sender.emit(() => ({ type: 'bulkDone', seq: this.seq, error }))
    }
    const { action, ownHashes, hasPredicate } = this.#command
    const hashes = hasPredicate
      ? [...(ownHashes ?? []), ...entries.map(({ queryHash }) => queryHash)]
      : undefined
    announce(partition, action, this.#filter, hashes, this.#session)
    const fetched = actOnEntries(partition, action, entries, this.#session)
    // With nothing to wait for, the answer leaves in the batch that has the changes.
    if (fetched) void fetched.then(report)
    else report()
  }

  answer(picks: Choice[]): void {
    const asked = this.#questions
    this.#questions = new Map()
    this.#contested = undefined
    for (const pick of picks) {
      const { entry, shown } = asked.get(pick.hash) ?? {}
      if (!entry || !this.#isDue(entry)) continue
      const isWrite = this.#command.action.type === 'write'
      const lostRace = isWrite && !pick.needsData && !Object.is(shown, entry.state.data)
      if (lostRace && asked.get(pick.hash)?.withData) this.#contested ??= entry

      if (pick.needsData || lostRace) {
        this.#questions.set(pick.hash, { entry, withData: true })
      } else if (isWrite) {
        const data = applyPatch(shown, this.#session.partition.serializer.unpackChange(pick.patch))
        this.#session.writes.markNoSnapshot(entry)
        this.#session.writes.recordWrite(entry, this.seq)
        const write = {
          type: 'success',
          data,
          dataUpdatedAt: pick.updatedAt,
          manual: true,
        } as const
        entry.change(this.#session, write, true)
        if (this.#cannotRollBack(entry)) entry.invalidate(undefined)
      } else {
        this.#chosen.add(entry)
      }
    }
    this.#ask()
  }

  #ask(): void {
    if (this.#questions.size === 0) return
    this.#session.sender.emit(() => ({
      type: 'consult',
      bulk: this.seq,
      candidates: [...this.#questions.values()].flatMap(
        (question) => this.#present(question) ?? [],
      ),
    }))
  }

  #present(question: Question): Candidate | undefined {
    const { partition, sender } = this.#session
    const { entry, withData } = question
    const [hold] = entry.holds
    const meta = resolveSetting('meta', hold?.holder.policy() ?? NO_POLICY, entry.registered)
    if (withData) question.shown = entry.state.data
    try {
      return {
        hash: entry.queryHash,
        key: partition.serializer.packKey(entry.queryKey),
        state: toWireState(entry.state, sender.encodeError),
        meta: meta && partition.serializer.packLoosely(meta),
        observingTabs: entry.observingHolds.length,
        isActive: entry.isActive(),
        isStale: entry.isStale(),
        data: withData ? partition.serializer.pack(entry.state.data) : undefined,
      }
    } catch {
      // Data that cannot leave the worker cannot be judged in a tab.
      return undefined
    }
  }

  /**
   * Whether a rollback of this write would go unnoticed: with no match of its own, the tab has no
   * snapshot to put back. Such an entry is invalidated at once.
   */
  #cannotRollBack(entry: SharedEntry): boolean {
    const { matched, filter } = this.#command
    return (
      matched.length === 0 && !filter.exact && entry.hasFunction && !this.#session.writes.isMutating
    )
  }

  get #destroys(): boolean {
    return this.#command.action.type === 'remove' || this.#command.action.type === 'reset'
  }

  /**
   * False if the entry has left the cache, or an earlier worker has already applied this command.
   */
  #isDue(entry: SharedEntry): boolean {
    const { partition, writes } = this.#session
    const isChange = this.#destroys || this.#command.action.type === 'write'
    const isRepeat = isChange && writes.isRepeat(entry, this.seq)
    return !isRepeat && partition.cache.get(entry.queryHash) === entry
  }
}
