import type { QueryClient } from '@tanstack/query-core'
import type { Property } from './obligations.js'
import { tanstackVenue } from './tanstack-venue.js'
import type { CreateVenue, VenueTab } from './venue.js'

/** Tabs of TanStack with a fault, so that a test of the rig does not depend on tabquery. */
function planted(tamper: (tab: VenueTab, everyTab: VenueTab[]) => void): CreateVenue {
  return () => {
    const venue = tanstackVenue()
    const tabs: VenueTab[] = []
    const openTab: typeof venue.openTab = (...args) => {
      const tab = venue.openTab(...args)
      tabs.push(tab)
      tamper(tab, tabs)
      return tab
    }
    return { ...venue, openTab }
  }
}

function replacing(methods: Partial<QueryClient>): CreateVenue {
  return planted(({ client }) => Object.assign(client, methods))
}

const broadcasting = planted((tab, everyTab) =>
  tab.client.getQueryCache().subscribe((event) => {
    if (event.type !== 'updated' || event.action.type !== 'success' || event.action.manual) return
    for (const { client } of everyTab.filter((other) => other !== tab)) {
      client.setQueryData(event.query.queryKey, event.query.state.data)
    }
  }),
)

const endless = planted(({ client, process }) => {
  const refetch = () => {
    void client.refetchQueries()
    process.clock.after(10_000, refetch)
  }
  process.clock.after(10_000, refetch)
})

const restoring = planted(({ client }) => {
  const clear = client.clear.bind(client)
  client.clear = () => {
    const queries = client.getQueryCache().getAll()
    clear()
    for (const { queryKey, state } of queries) {
      client.getQueryCache().build(client, { queryKey }, state)
    }
  }
})

export const FAULTS: { property: Property; fault: string; createVenue: CreateVenue }[] = [
  { property: 'pendingEdit', fault: 'every result is broadcast', createVenue: broadcasting },
  { property: 'ownTriggers', fault: 'every result is broadcast', createVenue: broadcasting },
  {
    property: 'fresh',
    fault: 'invalidations are dropped',
    createVenue: replacing({ invalidateQueries: async () => {} }),
  },
  {
    property: 'settles',
    fault: 'a cancel never ends',
    createVenue: replacing({ cancelQueries: () => new Promise(() => {}) }),
  },
  { property: 'requestsEnd', fault: 'a tab refetches for ever', createVenue: endless },
  { property: 'cleared', fault: 'cleared data comes back', createVenue: restoring },
  {
    property: 'nothingReported',
    fault: 'a rejection is not handled',
    createVenue: planted(() => void Promise.reject(new Error('Planted.'))),
  },
]
