import { fileURLToPath } from 'node:url'
import * as esbuild from 'esbuild'
import * as vite from 'vite'
import { sourceAliases } from '../../scripts/source-aliases.js'

export interface Chunk {
  name: string
  isEntry: boolean
  /** Minified. */
  code: string
  /** The names of the chunks that it imports statically. */
  imports: string[]
  /** The source files that have code in it. */
  modules: string[]
}

const ROOT = fileURLToPath(new URL('../..', import.meta.url))
const define = { 'process.env.NODE_ENV': '"production"' }

/** Each builds a module's source for production, and splits it at its dynamic imports. */
export const BUNDLERS = {
  async Vite(source: string): Promise<Chunk[]> {
    const entry = fileURLToPath(new URL('entry.js', import.meta.url))
    const result = await vite.build({
      configFile: false,
      logLevel: 'error',
      resolve: { alias: sourceAliases },
      define,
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
        rolldownOptions: { input: entry, preserveEntrySignatures: 'allow-extension' },
      },
    })
    if (!('output' in result)) throw new Error('Expected a single build output.')
    return result.output
      .filter((file) => file.type === 'chunk')
      .map(({ fileName: name, isEntry, code, imports, modules }) => {
        const used = Object.keys(modules).filter((id) => modules[id]!.renderedLength > 0)
        return { name, isEntry, code, imports, modules: used }
      })
  },

  async esbuild(source: string): Promise<Chunk[]> {
    const { metafile, outputFiles } = await esbuild.build({
      stdin: { contents: source, resolveDir: ROOT },
      absWorkingDir: ROOT,
      alias: { tabquery: './client/index.ts', 'tabquery/worker': './worker/index.ts' },
      define,
      bundle: true,
      splitting: true,
      minify: true,
      format: 'esm',
      target: 'es2022',
      outdir: 'chunks',
      write: false,
      metafile: true,
    })
    return Object.entries(metafile.outputs).map(([name, { entryPoint, imports, inputs }]) => ({
      name,
      isEntry: entryPoint === '<stdin>',
      code: outputFiles.find(({ path }) => path.endsWith(name))!.text,
      imports: imports.filter(({ kind }) => kind === 'import-statement').map(({ path }) => path),
      modules: Object.keys(inputs)
        .filter((path) => inputs[path]!.bytesInOutput > 0)
        .map((path) => ROOT + path),
    }))
  },
}

export type Bundler = keyof typeof BUNDLERS
