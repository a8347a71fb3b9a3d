import { fileURLToPath } from 'node:url'
import { build } from 'vite'
import { sourceAliases } from '../../scripts/source-aliases.js'
import type { Site } from '../harness/server.js'

/** The level to run at. `SHARE=nothing` runs TanStack's own core, to check the tests themselves. */
export const SHARE = process.env.SHARE ?? 'requests'
export const isOnTanStack = SHARE === 'nothing'

const fromHere = (path: string) => fileURLToPath(new URL(path, import.meta.url))

/** Bundles the app in memory, with tabquery's source as its core. */
export async function buildApp(): Promise<Site> {
  const core = { find: '@tanstack/query-core', replacement: fromHere('../../client/index.ts') }
  const result = await build({
    root: fromHere('app'),
    configFile: false,
    logLevel: 'error',
    resolve: { alias: isOnTanStack ? sourceAliases : [core, ...sourceAliases] },
    define: {
      // Material UI renders several times slower in development.
      'process.env.NODE_ENV': '"production"',
      'import.meta.env.SHARE': JSON.stringify(SHARE),
    },
    worker: { format: 'es' },
    build: { write: false, minify: false },
  })
  if (!('output' in result)) throw new Error('Expected a single build output.')
  const modules = result.output.flatMap((file) => ('moduleIds' in file ? file.moduleIds : []))
  const original = modules.find((id) => id.includes('@tanstack/query-core'))
  if (original && !isOnTanStack) throw new Error(`The alias missed ${original}.`)
  return new Map(
    result.output.map((file) => [`/${file.fileName}`, 'code' in file ? file.code : file.source]),
  )
}
