import { fileURLToPath } from 'node:url'
import { build, type InlineConfig, type Rolldown } from 'vite'
import { sourceAliases } from '../../scripts/source-aliases.js'
import type { Site } from './server.js'

const TANSTACK_CORE = '@tanstack/query-core'

interface Options extends Pick<InlineConfig, 'define' | 'logLevel'> {
  pages?: string[]
  /** Puts tabquery in the place of TanStack's core, and checks that nothing of that is left. */
  replacesCore?: boolean
}

/**
 * Bundles pages with the library's source, in memory and in development mode. A dozen tabs load
 * one bundle much sooner than a dev server's modules, and nothing ever reloads them.
 */
export async function buildSite(root: URL, options: Options = {}): Promise<Site> {
  const { pages = ['index.html'], replacesCore, define, logLevel = 'warn' } = options
  const replacement = fileURLToPath(new URL('../../client/index.ts', import.meta.url))
  const result = await build({
    root: fileURLToPath(root),
    configFile: false,
    logLevel,
    resolve: {
      alias: [...(replacesCore ? [{ find: TANSTACK_CORE, replacement }] : []), ...sourceAliases],
    },
    define: { 'process.env.NODE_ENV': '"development"', ...define },
    worker: {
      format: 'es',
      rolldownOptions: { output: { entryFileNames: 'workers/[name]-[hash].js' } },
    },
    build: {
      write: false,
      minify: false,
      rolldownOptions: { input: pages.map((page) => fileURLToPath(new URL(page, root))) },
    },
  })
  if (!('output' in result)) throw new Error('Expected a single build output.')
  const modules = result.output.flatMap((file) => ('moduleIds' in file ? file.moduleIds : []))
  const original = replacesCore && modules.find((id) => id.includes(TANSTACK_CORE))
  if (original) throw new Error(`The alias missed ${original}.`)
  return new Map(
    result.output.map((file) => [
      `/${file.fileName}`,
      'code' in file ? withSources(file) : file.source,
    ]),
  )
}

/** Ends a script with a comment for each source file in it, so that a test can find it by one. */
function withSources({ code, moduleIds }: Rolldown.OutputChunk): string {
  const sources = moduleIds.filter((id) => /\.tsx?$/.test(id))
  return [code, ...sources.map((id) => `// source: ${id}`)].join('\n')
}
