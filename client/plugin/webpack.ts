import { readFileSync } from 'node:fs'
import { resolve as resolvePath } from 'node:path'
import type { Compilation, Compiler, Module, NormalModule } from 'webpack'
import { findMissingImports, isPackageScript } from './check-imports.js'
import { ALIASES, CORE, FILES, toPosix } from './files.js'
import { checkOptions, findWorker, type PluginOptions } from './options.js'
import { settingsModule } from './settings-module.js'
import { preloadLink } from './webpack-preload.js'

export type { PluginOptions }

const NAME = 'tabquery'
const WORKER_CHUNK = 'tabquery-worker'
/** A module that changes with each edit. A hot update alone may be just a lazy compilation. */
const EDITS = "'./settings.js?edits'"

/**
 * Puts tabquery in the place of TanStack Query's core, emits the worker, and connects every
 * `QueryClient` of the app to it. It is for webpack and for Rspack.
 *
 * @example
 * // webpack.config.js
 * import tabquery from 'tabquery/webpack'
 * export default { plugins: [tabquery()] }
 */
export default function tabquery(options: PluginOptions = {}): { apply(compiler: unknown): void } {
  checkOptions(options)
  return {
    apply(compiler: Compiler) {
      const ownWorker = findWorker(options, compiler.context)
      addAliases(compiler)
      checkImports(compiler)
      // The target is known only once the defaults are applied.
      compiler.hooks.afterEnvironment.tap(NAME, () => {
        if (compiler.options.externalsPresets.node) return
        checkChunkLimit(compiler)
        replaceSettings(compiler, options, ownWorker)
        preloadLink(compiler)
      })
    },
  }
}

/** @internal So that `require` gives the function itself. */
export { tabquery as 'module.exports' }

function addAliases({ options: { resolve } }: Compiler): void {
  const ours = Object.entries(ALIASES)
  // The first match wins, so ours go first.
  resolve.alias = Array.isArray(resolve.alias)
    ? [...ours.map(([name, alias]) => ({ name, alias, onlyModule: true })), ...resolve.alias]
    : Object.assign(exactAliases(), resolve.alias, exactAliases())
}

const exactAliases = (): Record<string, string> =>
  Object.fromEntries(Object.entries(ALIASES).map(([name, file]) => [`${name}$`, resolvePath(file)]))

/** Left to itself, webpack may only warn of a missing export. */
function checkImports(compiler: Compiler): void {
  compiler.hooks.normalModuleFactory.tap(NAME, ({ hooks }) => {
    hooks.beforeResolve.tap(NAME, ({ request, contextInfo: { issuer } }) => {
      if (request !== CORE || !isPackageScript(issuer)) return
      const problem = findMissingImports(readFileSync(issuer, 'utf8'), issuer)
      if (problem) throw new Error(problem)
    })
  })
}

/** webpack would merge the worker into the page's chunk, and then fail with no word of why. */
function checkChunkLimit({ options: { plugins }, webpack }: Compiler): void {
  const limit = plugins.find((plugin) => plugin instanceof webpack.optimize.LimitChunkCountPlugin)
  if (limit?.options?.maxChunks !== 1) return
  throw new Error('tabquery: the worker needs a file of its own, which `maxChunks: 1` forbids.')
}

function replaceSettings(compiler: Compiler, options: PluginOptions, ownWorker?: string): void {
  const isDevelopment = compiler.options.mode === 'development'
  const worker = JSON.stringify(toPosix(ownWorker ?? FILES.defaultWorker))
  let revision = Date.now()
  let workerFiles = new Set<string>()
  let editCount = 0
  const settings = (): string =>
    settingsModule(options, {
      // A client keeps the worker that it was made with, so a new revision needs a reload.
      preamble: isDevelopment ? `import ${EDITS}\nimport.meta.webpackHot?.decline()` : '',
      onHotUpdate: `(listener) => import.meta.webpackHot?.accept(${EDITS}, listener)`,
      workerUrl: `/* webpackChunkName: "${WORKER_CHUNK}" */ new URL(${worker}, import.meta.url)`,
      hash: '__webpack_hash__',
      ownWorker,
      dev: isDevelopment ? { revision: revision.toString(36), devServer: 'bundles' } : undefined,
    })
  const source = (query: string): string => (query ? `export default ${editCount}` : settings())
  compiler.options.module.rules.push({
    test: resolvePath(FILES.settings),
    sideEffects: isDevelopment,
    use: { loader: resolvePath(FILES.webpackLoader), options: { source } },
  })
  if (!isDevelopment) return
  keepWorkerUrl(compiler)
  compiler.hooks.watchRun.tap(NAME, ({ modifiedFiles = [] }) => {
    const files = [...modifiedFiles]
    if (files.length > 0) editCount++
    // Open tabs keep the old worker alive, so an edit has to give the next one another name.
    if (files.some((file) => workerFiles.has(file))) revision++
  })
  if (!ownWorker) return
  compiler.hooks.thisCompilation.tap(NAME, (compilation) => {
    compilation.hooks.finishModules.tap(NAME, (modules) => {
      workerFiles = filesUnder(ownWorker, [...modules], compilation)
    })
  })
}

/** With hot updates, any edit changes the worker's hash. New tabs would then get another worker. */
function keepWorkerUrl({ options: { output } }: Compiler): void {
  for (const option of ['chunkFilename', 'workerChunkFilename'] as const) {
    const template = output[option]
    if (typeof template !== 'string') continue
    const stable = template.replace(/\[\w*hash(:\d+)?\]/g, 'dev')
    if (stable === template) continue
    output[option] = ({ chunk }) => (chunk?.name === WORKER_CHUNK ? stable : template)
  }
}

/** The files that `file` imports, directly or not, and itself. */
function filesUnder(file: string, modules: Module[], { moduleGraph }: Compilation): Set<string> {
  const fileOf = (module: Module): string => (module as NormalModule).resource?.split('?')[0] ?? ''
  const reached = new Set(modules.filter((module) => fileOf(module) === file))
  for (const module of reached) {
    for (const { module: imported } of moduleGraph.getOutgoingConnections(module)) {
      if (imported) reached.add(imported)
    }
  }
  return new Set([...reached].map(fileOf))
}
