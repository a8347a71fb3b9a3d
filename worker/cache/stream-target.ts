import { EMPTY_STATE, hasBeenFetched } from '../../shared/engine/state.js'
import type { StreamTarget } from '../../shared/engine/stream.js'
import { reconcile } from '../../shared/patch/reconcile.js'
import type { SharedEntry } from './shared-entry.js'
import type { Actor } from './shared-hold.js'

/** Lets a function that runs in the worker stream into its entry, for as long as `isLive`. */
export function streamInto(entry: SharedEntry, worker: Actor, isLive: () => boolean): StreamTarget {
  entry.isStream = true
  return {
    isRefetch: hasBeenFetched(entry.state),
    isLive,
    read: () => entry.state.data,
    write(update) {
      const data = reconcile(entry.state.data, update(entry.state.data))
      if (data !== undefined) entry.change(worker, { type: 'success', data, manual: true })
      // Half a stream is no answer for a tab that asks for a result.
      entry.freshness.begunAt = -1
    },
    empty() {
      const state = { ...EMPTY_STATE, fetchStatus: 'fetching' } as const
      entry.change(worker, { type: 'setState', state })
    },
  }
}
