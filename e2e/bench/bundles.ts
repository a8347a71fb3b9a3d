import { gzipSync } from 'node:zlib'
import { BUNDLERS, type Bundler, type Chunk } from './bundlers.js'
import { sum } from './samples.js'

const CORE = 'QueryClient, QueryObserver, QueriesObserver, InfiniteQueryObserver, MutationObserver'

export const BUNDLES = {
  tab: `export { ${CORE}, connect } from 'tabquery'`,
  tabWithoutConnect: `export { ${CORE} } from 'tabquery'`,
  worker: `export { serve, indexedDb } from 'tabquery/worker'`,
  workerWithoutPersistence: `export { serve } from 'tabquery/worker'`,
  tanstack: `export { ${CORE} } from '@tanstack/query-core'`,
  plugin: `export { ${CORE} } from '@tanstack/query-core'
    export { broadcastQueryClient } from '@tanstack/query-broadcast-client-experimental'`,
}

/** The sizes that the project has set out to reach, in bytes. */
export const BUDGETS = { firstFetch: 22_000, tab: 40_000, bareWorker: 27_000 }

/** Sizes are in bytes, minified and gzipped, chunk by chunk. */
export interface Bundle {
  /** The entry and all that it imports statically. The first fetch waits for no more. */
  upFront: number
  /** That, and the link, which every tab with a connection loads. */
  ordinary: number
  /** The chunks that only some tabs load. */
  onDemand: number
  /** The source files that have code in the chunks that load up front. */
  modules: string[]
  /** The same for the chunks of an ordinary tab. */
  ordinaryModules: string[]
  /** Of an ordinary tab's chunks, minified. */
  code: string
}

export async function measureBundle(source: string, bundler: Bundler = 'Vite'): Promise<Bundle> {
  const chunks = await BUNDLERS[bundler](source)
  const withImports = (isRoot: (chunk: Chunk) => boolean): Chunk[] => {
    const reached = new Set(chunks.filter(isRoot))
    for (const { imports } of reached) {
      for (const chunk of chunks) if (imports.includes(chunk.name)) reached.add(chunk)
    }
    return [...reached]
  }
  const upFront = withImports(({ isEntry }) => isEntry)
  const ordinary = withImports(
    ({ isEntry, modules }) => isEntry || modules.some((id) => id.endsWith('client/link/index.ts')),
  )
  const bytesOf = (some: Chunk[]): number =>
    sum(some.map(({ code }) => gzipSync(code, { level: 9 }).length))
  return {
    upFront: bytesOf(upFront),
    ordinary: bytesOf(ordinary),
    onDemand: bytesOf(chunks) - bytesOf(ordinary),
    modules: upFront.flatMap(({ modules }) => modules),
    ordinaryModules: ordinary.flatMap(({ modules }) => modules),
    code: ordinary.map(({ code }) => code).join('\n'),
  }
}
