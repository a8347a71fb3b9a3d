/**
 * Reconciles an entry with a copy: the state of the same query as an earlier worker left it,
 * brought by a reconnecting tab or read from the disk.
 */
import { hasBeenFetched, type State } from '../../shared/engine/state.js'
import { merge } from '../../shared/patch/merge.js'
import type { Provenance } from '../../shared/wire/protocol.js'
import { hasWritesBeyond } from './history.js'
import type { SharedEntry } from './shared-entry.js'

const MAX_REDONE_WRITES = 100

/**
 * An entry's data before this worker ran its first updater on it. Serves as the common ancestor in
 * a three-way merge with a copy that arrives late.
 */
export class MergeBase {
  /** The first tab to write since the fork, with the `seq` of each of its writes. */
  #writer: { tab: string; seqs: number[] } | undefined
  #writes = 0

  constructor(
    readonly data: unknown,
    readonly provenance: Provenance,
  ) {}

  written(): void {
    this.#writes++
  }

  /** Attributes the latest write to a tab's command. */
  writtenBy(tab: string, seq: number): void {
    const writer = (this.#writer ??= { tab, seqs: [] })
    if (writer.tab === tab && writer.seqs.length < MAX_REDONE_WRITES) writer.seqs.push(seq)
  }

  get soleWriter(): { tab: string; seqs: number[] } | undefined {
    return this.#writer?.seqs.length === this.#writes ? this.#writer : undefined
  }
}

/**
 * Adopts the copy if it is newer than the entry, or merges the two if each has changes that the
 * other lacks. Returns whether the copy was used.
 */
export function takeCopy(entry: SharedEntry, state: State, theirs: Provenance): boolean {
  const { history, host, mergeBase } = entry
  const ours = history.describe()
  host.stamps.advancePast(theirs.stamp)
  // Data that this worker has replaced is newer than any earlier worker's, whatever the timestamps
  // say. A cache in a tab's page may have run at the same time, so its copy is still compared.
  if (entry.isReplacedHere && !theirs.isFromPage) return false
  const [weLead, theyLead] = [hasWritesBeyond(ours, theirs), hasWritesBeyond(theirs, ours)]
  const basisGap = (theirs.basis ?? theirs.stamp) - history.basis
  const canMerge = state.data !== undefined && entry.state.data !== undefined

  if (canMerge && (weLead || basisGap < 0) && (theyLead || basisGap > 0)) {
    const isAncestor = mergeBase && !hasWritesBeyond(mergeBase.provenance, theirs)
    const data = merge(isAncestor ? mergeBase.data : undefined, entry.state.data, state.data)
    // Redoing a write on a copy that has it would apply it twice.
    const hasSomeOfOurs = theirs.writes?.some(([worker]) => worker === host.id)
    const writer =
      isAncestor &&
      !hasSomeOfOurs &&
      mergeBase.provenance.basis! <= (theirs.basis ?? theirs.stamp) &&
      mergeBase.soleWriter
    history.absorb(theirs)
    entry.amend(data)
    entry.mergeBase = undefined
    if (!writer) return true
    for (const { tab, holder } of entry.holds) {
      if (tab.id === writer.tab) holder.redo?.(writer.seqs, theirs.marks, state.data, data)
    }
    return true
  }
  const isUntouched = history.stamp === 0 && !hasBeenFetched(entry.state)
  const isLater = theyLead || (!weLead && (basisGap || theirs.stamp - history.stamp) > 0)
  if (!isLater && !isUntouched) return false
  const { fetchStatus, fetchMeta } = entry.state
  entry.dispatch({ type: 'setState', state: { ...state, fetchStatus, fetchMeta } })
  entry.keepThroughCancel()
  entry.mergeBase = undefined
  history.adopt(theirs)
  entry.freshness.begunAt = Math.min(theirs.stamp, host.startedAt)
  return true
}
