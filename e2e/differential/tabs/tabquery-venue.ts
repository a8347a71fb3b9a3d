import { environmentManager } from '../../../client/index.js'
import type { Process } from '../../world/process.js'
import { World, type TabOptions } from '../../world/world.js'
import { tabquery } from '../rig/libraries.js'
import { KEYS, toQueryKey, type Level, type Save } from './program.js'
import { queryFn } from './query-options.js'
import { HttpError } from './server.js'
import type { CreateVenue, VenueTab } from './venue.js'

/** Tabs of tabquery, around one worker. */
export function tabqueryVenue(share: Level): CreateVenue {
  return (setup, server) => {
    environmentManager.setIsServer(() => false)
    const codecs = setup.errorCodec ? [{ name: 'HttpError', type: HttpError }] : []
    const functions = (worker: Process) => ({
      queries: KEYS.map((key) => ({
        queryKey: toQueryKey(key),
        queryFn: queryFn(setup, server, worker),
      })),
      mutations: [{ mutationKey: ['save'], mutationFn: (save: Save) => server.save(save, worker) }],
    })
    const world = new World((worker, world) => ({
      ...(setup.workerFunctions && functions(worker)),
      persist: setup.persistence ? world.persistence(worker) : undefined,
      codecs,
    }))
    let openTabs = 0

    return {
      hasWorkerFunctions: setup.workerFunctions ?? false,
      libraryOf: () => tabquery,
      openTab(_name, config, isReload) {
        const tab = world.openTab({
          ...config,
          latencyMs: setup.latencyMs ?? 0,
          codecs,
          connect: { share },
          platform: { isReload },
        } as TabOptions)
        openTabs++
        const close = (isCrash: boolean) => {
          if (!isCrash) tab.goAway()
          tab.process.kill()
          // A browser ends a SharedWorker with its last tab.
          if (--openTabs === 0) world.killWorker()
        }
        const { client, process, focusManager, onlineManager } = tab
        return { client, process, focusManager, onlineManager, close } as unknown as VenueTab
      },
    }
  }
}
