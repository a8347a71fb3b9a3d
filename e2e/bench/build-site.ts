import { fileURLToPath } from 'node:url'
import { build } from 'vite'
import { sourceAliases } from '../../scripts/source-aliases.js'

/** Contents by the path of their URL. */
export type Files = Map<string, string | Uint8Array>

/** Every file of a Vite production build of the `index.html` in `folder`. */
export async function buildSite(folder: URL, { minify }: { minify: boolean }): Promise<Files> {
  const result = await build({
    root: fileURLToPath(folder),
    configFile: false,
    logLevel: 'warn',
    resolve: { alias: sourceAliases },
    define: { 'process.env.NODE_ENV': '"production"' },
    worker: { format: 'es' },
    build: { write: false, target: 'es2022', minify },
  })
  if (!('output' in result)) throw new Error('Expected a single build output.')
  return new Map(
    result.output.map((file) => [`/${file.fileName}`, 'code' in file ? file.code : file.source]),
  )
}
