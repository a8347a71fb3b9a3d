/** How a query leaves the shared cache, and goes on in its tab. */

import type { Outcome, QueryHandle } from '../../../shared/engine/handles.js'
import type { State } from '../../../shared/engine/state.js'
import { shallowEqual } from '../../../shared/objects.js'
import type { Move } from '../types.js'
import { Demand } from './demand.js'
import type { Replica } from './replica.js'
import { warnLocal } from './warn-local.js'

type Departure = Move & { lingers: boolean }

/** Moves a query that cannot be shared to this thread. `result` is what its function returned. */
export function refuse(replica: Replica, problem: unknown, result?: Promise<unknown>): void {
  if (replica.local) return
  warnLocal(replica.key, problem)
  moveToThread(replica, replica.state, { lingers: true, result })
}

/** As `refuse`, for a value that has been sent. `isResult`: the tab's function returned it. */
export function refuseSent(replica: Replica, problem: unknown, isResult: boolean): void {
  const outcome = replica.lease?.functions.lastOutcome
  replica.pending.dropPending()
  if (!isResult || !outcome?.ok) return refuse(replica, problem)
  refuseResult(replica, problem, outcome.data)
}

/** As `refuse`, for a result that the tab already shows. Its waiters get it from this thread. */
export function refuseResult(replica: Replica, problem: unknown, data: unknown): void {
  if (replica.local) return
  warnLocal(replica.key, problem)
  const state = { ...replica.state, fetchStatus: 'fetching' } as const
  moveToThread(replica, state, { lingers: true, result: Promise.resolve(data) })
}

/** Moves the query to this thread with `state`, and continues its fetch there if it is wanted. */
export function moveToThread(
  replica: Replica,
  state: State,
  move: Departure,
  isDismissed = false,
): void {
  const { holder, demand = new Demand() } = replica
  const { isAwaited } = demand
  // After a dismissal, do not repeat a page fetch: it may have been for another tab's list.
  const isOwed = holder.isActive() && !(isDismissed && state.fetchMeta?.fetchMore)
  const idle = { ...state, fetchStatus: 'idle' } as const
  replica.wire.tabState.watchInvalidations()
  const local = moveOut(replica, idle, move)
  if (state.fetchStatus !== 'idle' && (isAwaited || isOwed || move.result)) {
    return demand.moveFetchTo(local, state, holder.policy())
  }
  if (!shallowEqual(idle, holder.state)) holder.changed(idle, { type: 'setState', state: idle })
  demand.answerAll(state.data)
}

/** Ends the hold, and gives the observers and polls to an engine in this thread. */
export function moveOut(
  replica: Replica,
  state: State,
  { lingers, ...move }: Departure,
): QueryHandle {
  const { ref, wire, holder } = replica
  const isUnshareable = move.result && true
  replica.addPending(
    wire.commands.send({ type: 'release', ref, lingers, isUnshareable }),
    (head) => head,
  )
  const local = (replica.local = holder.goLocal(state, move))
  holder.onLayers?.('left')
  replica.view?.close()
  replica.lease?.functions.abort()
  local.watch(replica.isObserved, holder.isActive())
  replica.demand?.movePollsTo(local)
  return local
}

/** Does in this thread the refetch that a bulk action had asked the worker for. */
export function refetchHere({ hasLeft, local, holder }: Replica): Promise<Outcome> | undefined {
  if (local && !hasLeft) return new Promise((resolve) => local.fetch({}, holder.policy(), resolve))
}
