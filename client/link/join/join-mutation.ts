import { isClosure } from '../../../shared/engine/policy.js'
import { noop } from '../../../shared/functions.js'
import type { EarlyMutation } from '../../connect/startup.js'
import type { MutationRequest } from '../../core/sharing.js'
import type { LinkedClient } from '../linked-client.js'

/** Moves a mutation that has waited in the tab to the link. */
export function joinMutation(
  mutation: EarlyMutation,
  linked: LinkedClient,
  clearCount: number,
): void {
  const { request, call, hasRun, hasLeft, isLeftBehind } = mutation
  if (hasRun) return
  if (call.hasSettled)
    return isLeftBehind && !isClosure(request.policy) ? leaveInOutbox(request, linked) : undefined
  // Nothing resumes one that was paused when it left the cache, unless the outbox may take it.
  const mayBeStored = !isClosure(request.policy) && mutation.clearCount === clearCount
  if (hasLeft && call.hasStarted && call.isPaused() && !mayBeStored) return
  call.handle.stop()
  call.handle.finish()
  const handle = (call.handle = linked.enqueue(request, call))
  const canStart = handle.canStart()
  if (canStart === call.isPaused()) call.progressed({ type: canStart ? 'continue' : 'pause' })
  if (call.hasStarted) handle.start()
  if (hasLeft) (handle.leave ?? handle.finish).call(handle)
}

/** As in a tab that had joined: it is stored if it is durable, and then the tab lets go of it. */
function leaveInOutbox(request: MutationRequest, { link }: LinkedClient): void {
  if (!link) return
  const handle = link.enqueue(request, { progressed: noop, settled: noop })
  const letGo = (): void => (handle.stop(), handle.finish())
  handle.start()
  link.ask('flush').then(letGo, letGo)
}
