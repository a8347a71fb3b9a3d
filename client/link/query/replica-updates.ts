/**
 * How a replica takes in a batch. Each step is taken by all replicas before the next, so that no
 * listener sees one query updated and another not.
 *
 *     confirm ─▶ rebase ─▶ publish ─▶ handleEvent
 */

import type { OnOutcome } from '../../../shared/engine/handles.js'
import { PatchMismatch } from '../../../shared/patch/apply.js'
import { isEqual } from '../../../shared/patch/equal.js'
import type { RefEvent, Update, WireOutcome } from '../../../shared/wire/protocol.js'
import { fromSparseState } from '../../../shared/wire/state.js'
import { decodeOutcome, plainFetchMeta } from '../wire.js'
import { describeChange } from './predictions.js'
import { moveToThread, refuse } from './replica-departure.js'
import type { Replica } from './replica.js'

/** Records the worker's state. Throws `PatchMismatch` if the patch does not fit this tab's data. */
export function confirm(replica: Replica, update: Update): void {
  const { wire, holder, pending } = replica
  if (update.isOverruled) replica.ownView.keepEdit()
  if (replica.view) replica.view.isOverruled = update.isOverruled === true
  try {
    takeState(replica, update)
    if (wire.layerCode && (update.layers ?? holder.overlay)) {
      replica.layers ??= new wire.layerCode.SharedLayers(wire, pending, holder)
    }
    replica.layers?.takeIn(update.layers)
  } catch (problem) {
    if (problem instanceof PatchMismatch) throw problem
    // The data is of a class that this tab cannot make.
    return refuse(replica, problem)
  }
  replica.owesFirstSync ||= !!update.firstSync && !replica.firstSync
  replica.firstSync ??= update.firstSync
}

export function rebase(replica: Replica, applied: number, update?: Update): void {
  const { pending, wire, writer } = replica
  // Keep the updaters for one more update: the `redo` event comes with the one that ends
  // `mayMerge`.
  const keepsUpdaters = replica.mayMerge || update?.mayMerge === true
  if (update) replica.mayMerge = update.mayMerge === true
  pending.rebase(Math.max(applied, pending.markOf(wire.id)))
  replica.view?.acknowledge(applied)
  if (writer?.acknowledge(applied, keepsUpdaters)) replica.writer = undefined
  if (pending.isSettled) replica.lease?.acknowledge()
}

/** Shows the new state. */
export function publish(replica: Replica, update: Update | undefined, wasRemoved: boolean): void {
  const { cause = 'setState', leavesFor } = update ?? {}
  const { wire, holder } = replica
  const isShared = (): boolean => !replica.local
  if (!isShared()) return
  if (leavesFor) {
    const sharesRequests = leavesFor === 'requests'
    return moveToThread(replica, holder.state, { lingers: true, sharesRequests }, true)
  }
  const { error, fetchStatus } = replica.pending.head.state
  wire.errors.warnIfDamaged(replica.key, error, false)
  const isOwed = fetchStatus === 'idle' && wire.errors.isDamaged(error)
  if (isOwed && (replica.demand?.isAwaited || holder.isActive())) replica.ownView.tryInstead(error)
  const { state } = replica
  // Data here means that somebody has written since the removal.
  const isGone = wasRemoved && state.data === undefined
  if (isGone && !replica.isObserved) holder.removed()
  const hasPaused = state.fetchStatus === 'paused' && holder.state.fetchStatus !== 'paused'
  // The tab may have come online while the pause was in transit, and found nothing to resume.
  if (hasPaused && isShared() && wire.tab.isOnline()) replica.resume()
  const isOutdated = replica.wasAway && state.isInvalidated && !holder.state.isInvalidated
  replica.wasAway = false
  if (isShared()) replica.layers?.publish(replica.writer?.isWriting === true)
  if (replica.layers?.isOver) replica.layers = undefined
  replica.show(describeChange(cause, state))
  holder.overlay?.refresh()
  // The query was invalidated while this tab was disconnected, so nobody refetched it.
  if (isOutdated && !replica.isFetching && isShared() && holder.isActive()) {
    replica.fetch({}, holder.policy())
  }
  if (replica.owesFirstSync && isShared()) {
    replica.owesFirstSync = false
    if (replica.firstSync?.registered) replica.touch()
    holder.firstSynced()
  }
  if (isGone && replica.isObserved && isShared()) holder.removed()
}

export function handleEvent(replica: Replica, event: RefEvent): void {
  if (replica.local) return
  switch (event.type) {
    case 'fetched':
      return withOutcome(replica, event.outcome, (outcome) =>
        replica.demand?.answer(event.seq, outcome),
      )
    case 'settled':
      return withOutcome(replica, event.outcome, (outcome) => replica.holder.settled(outcome))
    case 'redo': {
      const write = replica.writer?.redo(event)
      return void (write && replica.write(write))
    }
    case 'removed':
    case 'layered':
    case 'progress':
      return
    default:
      return replica.ownLease.handle(event)
  }
}

/** Throws `PatchMismatch`, or whatever decoding the data throws. */
function takeState({ pending, wire }: Replica, { state, delta, provenance }: Update): void {
  const fields = fromSparseState(state, wire.errors.decode)
  const { fetchMeta } = pending.head.state
  if (fetchMeta && isEqual(plainFetchMeta(fetchMeta), fields.fetchMeta))
    fields.fetchMeta = fetchMeta
  try {
    pending.confirm(fields, delta, wire.serializer.unpackChange(delta?.patch))
    pending.provenance = provenance
  } catch (problem) {
    // Adopt the new version even though decoding failed: pending writes need a new base.
    const version = delta && { version: delta.version }
    if (!(problem instanceof PatchMismatch)) pending.confirm(fields, version, undefined)
    throw problem
  }
}

function withOutcome(replica: Replica, sent: WireOutcome, use: OnOutcome): void {
  const { wire, pending } = replica
  const outcome = decodeOutcome(wire, sent, pending.confirmed.state.data)
  const isDamaged = !outcome.ok && wire.errors.isDamaged(outcome.error)
  if (replica.view || isDamaged) replica.ownView.resolve(outcome, use)
  else use(outcome)
}
