import { NO_POLICY, resolveSetting } from '../../shared/engine/policy.js'
import { partialMatchKey } from '../../shared/keys.js'
import { SAVED_WITHIN_MS, type DiskTerms, type Unsaved } from '../../shared/wire/protocol.js'
import type { Replica } from './query/replica.js'
import type { Wire } from './wire.js'

/**
 * The recent writes that an unloading page leaves for the next, since its worker may end with it.
 */
export function unsavedWrites(
  replicas: Replica[],
  wire: Wire,
  { buster, unstored }: DiskTerms,
): Unsaved[] {
  const { serializer, clock, tabState, tab } = wire
  const facts = {
    buster,
    leftAt: clock.now(),
    clearedAt: tabState.clearedAt,
    isInvalidated: tab.isMutating(),
  }
  return replicas.flatMap(({ pending, local, writeCount, firstSync, holder, hash, key }) => {
    const { data, dataUpdatedAt: updatedAt } = pending.head.state
    const isRecent = !pending.isSettled || Date.now() - updatedAt < 2 * SAVED_WITHIN_MS
    if (local || writeCount === 0 || data === undefined || !isRecent) return []
    const isStored = firstSync?.isStored ?? !unstored.some((prefix) => partialMatchKey(key, prefix))
    if (!isStored || resolveSetting('persist', holder.policy(), NO_POLICY) === false) return []
    return { ...facts, hash, key: serializer.packKey(key), data: serializer.pack(data), updatedAt }
  })
}
