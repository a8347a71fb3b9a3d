/**
 * How a replica registers its query (takes its "hold") with the first worker and each later one.
 */

import { isChange, type QueryCommand, type Replicated } from '../../../shared/wire/protocol.js'
import { toWireState } from '../../../shared/wire/state.js'
import type { Numbered } from '../command-stream.js'
import { seedOf } from '../fallback/journal.js'
import { plainFetchMeta } from '../wire.js'
import { moveOut } from './replica-departure.js'
import { rebase } from './replica-updates.js'
import type { Replica } from './replica.js'
import { warnLocal } from './warn-local.js'

/** Commands that answer one worker, and so are not resent to the next. */
const FOR_ONE_WORKER = new Set(['result', 'failure', 'abortable', 'call', 'verdict', 'layers'])

/** Takes the hold, and offers the data and the writes that the query has so far. */
export function open(replica: Replica): void {
  const { holder, wire, pending } = replica
  const { state, journal } = holder
  const seed = journal
    ? journal.seed
    : state.data === undefined
      ? undefined
      : seedOf(state, holder.initialSeed())
  replica.wasAway = Boolean(journal?.copy ?? seed?.begunAt)
  replica.wasInPage = journal?.wasInPage
  try {
    // A journal's confirmed copy is sent by `rejoinCommands` instead, in the link's first message.
    if (!journal?.copy) wire.commands.send(holdCommand(replica))

    // A requests-only replica offers its function only during a request, which may begin this tick.
    if (replica.passive) replica.touch()
    if (seed) replica.ownWriter.seed(seed)
    for (const write of journal?.writes ?? []) {
      replica.ownWriter.write(write, write.compute(pending.head.state.data))
      replica.writeCount++
    }
    if (journal) wire.awaitAcknowledgement(replica)
  } catch (problem) {
    warnLocal(replica.key, problem)
    wire.tabState.watchInvalidations()
    moveOut(replica, state, { lingers: true })
  }
}

/** Call when the worker is lost. */
export function lose(replica: Replica): void {
  const { overlay } = replica.holder
  replica.wasAway = true
  if (overlay) overlay.wasCutOff = true
  replica.layers?.lost()
  replica.lease?.lost()
}

/** The commands that give the next worker this tab's confirmed state, observers and polls. */
export function rejoinCommands(replica: Replica): QueryCommand[] {
  const { pending, wire, lastWatch } = replica
  const { provenance } = pending
  if (!provenance) return []
  const { state } = pending.confirmed
  const fetchMeta = state.fetchMeta && plainFetchMeta(state.fetchMeta)
  const patch = wire.serializer.packChange(undefined, state.data)
  const restore: Replicated = {
    state: toWireState({ ...state, fetchMeta }, wire.errors.encode),
    delta: { version: pending.rename(), patch },
    provenance,
    isOverruled: replica.view?.isOverruled,
  }
  return [
    { ...holdCommand(replica), restore },
    ...(lastWatch ? [lastWatch] : []),
    ...(replica.demand?.pollCommands(replica.ref) ?? []),
  ]
}

/** Whether a command that the last worker did not acknowledge should go to the next. */
export function isStillDue({ pending, wire }: Replica, command: Numbered): boolean {
  if (command.type === 'hold') return !pending.provenance
  return isChange(command)
    ? command.seq > pending.markOf(wire.id)
    : !FOR_ONE_WORKER.has(command.type)
}

/**
 * After reconnecting, replays unconfirmed writes. Restarts the old worker's fetch if this tab still
 * observes the query.
 */
export function resumeAfterReconnect(replica: Replica): void {
  const { holder, pending, wire } = replica
  rebase(replica, wire.commands.applied)
  const isUnclaimed =
    replica.isFetching && !replica.demand?.isAwaited && !pending.head.state.fetchMeta
  if (isUnclaimed && !replica.local && holder.isActive()) replica.fetch({}, holder.policy())
}

function holdCommand(replica: Replica): Extract<QueryCommand, { type: 'hold' }> {
  const { ref, hash, holder, passive } = replica
  const { serializer } = replica.wire
  const feed = holder.feed()
  const command: ReturnType<typeof holdCommand> = {
    type: 'hold',
    ref,
    hash,
    key: serializer.packKey(replica.key),
  }
  command.policy = replica.heldWith ??= replica.encode(holder.policy())
  if (passive) command.isPassive = true
  if (passive?.page) command.page = serializer.packLoosely(passive.page)
  if (replica.layers ?? holder.overlay ?? passive?.hasLayers) command.hasLayers = true
  if (replica.wasInPage) command.wasInPage = true
  if (feed) command.feed = { ...feed, start: serializer.packLoosely(feed.start) }
  return command
}
