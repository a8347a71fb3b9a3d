import { fileURLToPath } from 'node:url'
import { build } from 'vite'
import { sourceAliases } from '../../scripts/source-aliases.js'
import type { Site } from '../harness/server.js'

export const FRAMEWORKS = ['react', 'vue', 'solid'] as const
export type Framework = (typeof FRAMEWORKS)[number]

const fromHere = (path: string) => fileURLToPath(new URL(path, import.meta.url))

/** Bundles the apps in memory and in development mode, with tabquery's source as their core. */
export async function buildApps(): Promise<Site> {
  const result = await build({
    root: fromHere('apps'),
    configFile: false,
    logLevel: 'error',
    resolve: {
      alias: [
        { find: '@tanstack/query-core', replacement: fromHere('../../client/index.ts') },
        ...sourceAliases,
      ],
    },
    define: {
      'process.env.NODE_ENV': '"development"',
      __VUE_OPTIONS_API__: true,
      __VUE_PROD_DEVTOOLS__: false,
      __VUE_PROD_HYDRATION_MISMATCH_DETAILS__: false,
    },
    worker: { format: 'es' },
    build: {
      write: false,
      minify: false,
      rolldownOptions: { input: FRAMEWORKS.map((name) => fromHere(`apps/${name}/index.html`)) },
    },
  })
  if (!('output' in result)) throw new Error('Expected a single build output.')
  const modules = result.output.flatMap((file) => ('moduleIds' in file ? file.moduleIds : []))
  const original = modules.find((id) => id.includes('@tanstack/query-core'))
  if (original) throw new Error(`The alias missed ${original}.`)
  return new Map(
    result.output.map((file) => [`/${file.fileName}`, 'code' in file ? file.code : file.source]),
  )
}
