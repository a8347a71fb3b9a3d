import { fileURLToPath } from 'node:url'
import { build } from 'vite'
import { sourceAliases } from '../../scripts/source-aliases.js'
import type { Site } from './server.js'

/**
 * Bundles a page with the library's source, in memory and in development mode. A dozen tabs load
 * one bundle much sooner than a dev server's modules, and nothing ever reloads them.
 */
export async function buildSite(root: URL, page: string): Promise<Site> {
  const result = await build({
    root: fileURLToPath(root),
    configFile: false,
    logLevel: 'warn',
    resolve: { alias: sourceAliases },
    define: { 'process.env.NODE_ENV': '"development"' },
    worker: { format: 'es' },
    build: {
      write: false,
      minify: false,
      rolldownOptions: { input: fileURLToPath(new URL(page, root)) },
    },
  })
  if (!('output' in result)) throw new Error('Expected a single build output.')
  return new Map(
    result.output.map((file) => [`/${file.fileName}`, 'code' in file ? file.code : file.source]),
  )
}
