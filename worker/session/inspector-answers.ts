import { NO_POLICY, resolveSetting, workerRunner } from '../../shared/engine/policy.js'
import { select, SHOWN_EVENTS } from '../../shared/inspection.js'
import type { InspectedQuery, InspectorSnapshot, QuerySelection } from '../../shared/inspection.js'
import type { Cursor } from '../../shared/timeline.js'
import type { Topic } from '../../shared/wire/protocol.js'
import type { SharedEntry } from '../cache/shared-entry.js'
import type { Tab } from '../host/members.js'
import type { Partition } from '../host/partition.js'

const offlineWatchers = new WeakMap<Tab, (isOffline: boolean) => void>()

/** Answers the inspector in a tab, or gives nothing if the topic is not its own. */
export function answerInspector(
  partition: Partition,
  asker: Tab,
  topic: Topic,
  argument: unknown,
): unknown {
  switch (topic) {
    case 'inspect.snapshot':
      return snapshot(partition, asker, argument as QuerySelection)
    case 'inspect.events':
      return partition.timeline.after(asker.signal, argument as Cursor | undefined)
    case 'inspect.data':
      return partition.cache.get(argument as string)?.state.data
    case 'inspect.offline':
      // A long poll: `argument` is the value that the tab has, and the answer waits for a change.
      if (argument !== partition.isOfflineSimulated) return partition.isOfflineSimulated
      return new Promise((resolve) => offlineWatchers.set(asker, resolve))
    case 'inspect.setOffline':
      simulateOffline(partition, argument === true)
      return true
  }
}

function snapshot(partition: Partition, asker: Tab, selection: QuerySelection): InspectorSnapshot {
  // Skip infinite queries that share only their pages: each tab lists its own.
  const entries = partition.cache
    .findAll(selection)
    .filter((one) => !(one.isPaged && one.isOnlyResult))
  const { page, total } = select(entries, selection)
  const { events, counters } = partition.timeline
  return {
    tabs: [...partition.tabs].map((tab) => ({
      id: tab.id,
      isThisTab: tab === asker,
      isFocused: tab.isFocused(),
      isOnline: tab.isOnline(),
      isSilent: !!tab.isSilent?.(),
    })),
    queries: page.map(describe),
    total,
    events: events.slice(-SHOWN_EVENTS),
    counters,
    isOfflineSimulated: partition.isOfflineSimulated,
  }
}

function describe(entry: SharedEntry): InspectedQuery {
  const { queryKey, queryHash, registered } = entry
  const { data, ...state } = entry.state
  const workerRun = workerRunner(registered)
  const observers: [string, number][] = []
  let runsIn: InspectedQuery['runsIn'] = resolveSetting('call', NO_POLICY, registered) && 'worker'
  for (const hold of entry.holds) {
    const { id } = hold.tab
    const run = entry.settingFor(hold, 'run')
    // With `call`, the tab only wraps the worker's function.
    if (run && run !== workerRun && !hold.holder.policy().specific.call) runsIn = 'tab'
    if (id) observers.push([id, hold.holder.observers ?? Number(hold.isObserved)])
  }
  return {
    queryKey,
    queryHash,
    state,
    isStale: entry.isStale(),
    isShared: true,
    runsIn,
    observers: Object.fromEntries(observers),
  }
}

function simulateOffline(partition: Partition, isOffline: boolean): void {
  partition.isOfflineSimulated = isOffline
  for (const tab of partition.tabs) offlineWatchers.get(tab)?.(isOffline)
  partition.presenceChanged()
  for (const entry of partition.cache.all()) entry.resume()
}
