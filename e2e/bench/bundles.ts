import { fileURLToPath } from 'node:url'
import { gzipSync } from 'node:zlib'
import { build } from 'vite'
import { sourceAliases } from '../../scripts/source-aliases.js'
import { sum } from './samples.js'

const CORE = 'QueryClient, QueryObserver, QueriesObserver, InfiniteQueryObserver, MutationObserver'

export const BUNDLES = {
  tab: `export { ${CORE}, connect } from 'tabquery'`,
  tabWithoutConnect: `export { ${CORE} } from 'tabquery'`,
  worker: `export { serve, indexedDb } from 'tabquery/worker'`,
  workerWithoutPersistence: `export { serve } from 'tabquery/worker'`,
  plugin: `export { ${CORE} } from '@tanstack/query-core'
    export { broadcastQueryClient } from '@tanstack/query-broadcast-client-experimental'`,
}

/** The sizes that the project set out to reach, in bytes. */
export const SIZE_TARGETS = { tab: 18_000, worker: 14_000 }

export interface Bundle {
  /** Minified and gzipped bytes of the entry and of all that it imports statically. */
  upFront: number
  /** The same for the chunks that are fetched only on demand. */
  lazy: number
  /** The source files that have code in the chunks that load up front. */
  modules: string[]
  /** Of those chunks, minified. */
  code: string
}

/** Builds `source` as Vite builds an app for production. */
export async function measureBundle(source: string): Promise<Bundle> {
  const entry = fileURLToPath(new URL('entry.js', import.meta.url))
  const result = await build({
    configFile: false,
    logLevel: 'error',
    resolve: { alias: sourceAliases },
    define: { 'process.env.NODE_ENV': '"production"' },
    plugins: [
      {
        name: 'entry',
        enforce: 'pre',
        resolveId: (id) => (id === entry ? id : null),
        load: (id) => (id === entry ? source : null),
      },
    ],
    build: {
      write: false,
      target: 'es2022',
      rolldownOptions: { input: entry, preserveEntrySignatures: 'strict' },
    },
  })
  if (!('output' in result)) throw new Error('Expected a single build output.')
  const chunks = result.output.filter((file) => file.type === 'chunk')
  const upFront = new Set(chunks.filter((chunk) => chunk.isEntry))
  for (const { imports } of upFront) {
    for (const chunk of chunks) if (imports.includes(chunk.fileName)) upFront.add(chunk)
  }
  const bytesOf = (some: typeof chunks): number =>
    sum(some.map(({ code }) => gzipSync(code, { level: 9 }).length))
  return {
    upFront: bytesOf([...upFront]),
    code: [...upFront].map(({ code }) => code).join('\n'),
    lazy: bytesOf(chunks.filter((chunk) => !upFront.has(chunk))),
    modules: [...upFront].flatMap(({ modules }) =>
      Object.keys(modules).filter((id) => modules[id]!.renderedLength > 0),
    ),
  }
}
