import type { QueryClient, QueryClientConfig } from '@tanstack/query-core'
import type { Process } from '../../world/process.js'
import type { Library } from '../rig/libraries.js'
import type { Setup, TabName } from './program.js'
import type { Server } from './server.js'

/** What a page of the app gets from its browser and its library. */
export interface VenueTab {
  client: QueryClient
  process: Process
  focusManager: { setFocused(isFocused: boolean): void }
  onlineManager: { setOnline(isOnline: boolean): void }
  close(isCrash: boolean): void
}

/** A browser whose tabs all use one library. */
export interface Venue {
  /** If so, the pages bring no functions of their own. */
  hasWorkerFunctions: boolean
  libraryOf(name: TabName): Library
  openTab(name: TabName, config: QueryClientConfig, isReload: boolean): VenueTab
}

export type CreateVenue = (setup: Setup, server: Server) => Venue
