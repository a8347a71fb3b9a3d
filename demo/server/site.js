import { fileURLToPath } from 'node:url'
import { build } from 'vite'
import { sourceAliases } from '../../scripts/source-aliases.js'

/** @typedef {Map<string, string | Uint8Array>} Site File contents by URL path. */

/** @param {string} path */
const inApp = (path) => fileURLToPath(new URL(`../app/${path}`, import.meta.url))

/**
 * Bundles the app with the library's source, in memory.
 * @returns {Promise<Site>}
 */
export async function buildSite() {
  const result = await build({
    root: inApp(''),
    configFile: false,
    logLevel: 'warn',
    resolve: { alias: sourceAliases },
    define: { 'import.meta.env.STARTED_AT': `'${Date.now()}'` },
    worker: { format: 'es' },
    build: {
      write: false,
      sourcemap: true,
      rolldownOptions: {
        input: ['index.html', 'compare.html'].map(inApp),
        // 'use client' in the hooks means nothing to an app that has no server rendering.
        onwarn: (warning, warn) => warning.code === 'MODULE_LEVEL_DIRECTIVE' || warn(warning),
      },
    },
  })
  if (!('output' in result)) throw new Error('Expected a single build output.')
  return new Map(
    result.output.map((file) => [`/${file.fileName}`, 'code' in file ? file.code : file.source]),
  )
}
