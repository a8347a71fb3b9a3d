import { createHash } from 'node:crypto'
import { resolve } from 'node:path'
import type { EnvironmentModuleNode, Plugin, ResolvedConfig, Rollup, UserConfig } from 'vite'
import { findMissingImports, isPackageScript } from './check-imports.js'
import { findDependents } from './dependents.js'
import { ALIASES, CORE, FILES, toPosix } from './files.js'
import { checkOptions, findWorker, type PluginOptions } from './options.js'
import { settingsModule } from './settings-module.js'
import { preloadLink } from './vite-preload.js'

export type { PluginOptions }

/** Virtual, since the dev server lets browsers cache a package's files for good. */
const SETTINGS = '\0tabquery:settings'
/** Stands in for the build's hash until that is known. It is as long, so source maps stay right. */
const HASH_MARK = '__TQ_BUILD__'

/** A page that requires Trusted Types takes a worker's URL only from a policy. */
const trustedUrl = (
  file: string,
): string => `import url from ${JSON.stringify(`${file}?worker&url`)}
let trusted
function workerUrl() {
  try {
    trusted ??= trustedTypes.createPolicy('tabquery', { createScriptURL: () => url }).createScriptURL('')
  } catch {}
  return (trusted ??= url)
}`

/**
 * Puts tabquery in the place of TanStack Query's core, emits the worker, and connects every
 * `QueryClient` of the app to it.
 *
 * @example
 * // vite.config.ts
 * import tabquery from 'tabquery/vite'
 * export default { plugins: [tabquery()] }
 */
export default function tabquery(options: PluginOptions = {}): Plugin[] {
  checkOptions(options)
  let ownWorker: string | undefined
  let revision = Date.now()
  let hash = ''

  const main: Plugin = {
    name: 'tabquery',
    enforce: 'pre',
    config: {
      order: 'post',
      handler(config) {
        const root = resolve(config.root ?? '')
        const found = findWorker(options, root)
        ownWorker = found && toPosix(found)
        return configFor(config, root, ownWorker)
      },
    },
    resolveId: {
      filter: { id: /settings/ },
      handler(id, importer, { ssr }) {
        if (ssr || process.env.VITEST) return undefined
        return id === SETTINGS || isSettings(id, importer) ? SETTINGS : undefined
      },
    },
    load: {
      filter: { id: /tabquery:settings/ },
      handler(id) {
        if (id !== SETTINGS) return undefined
        return settingsModule(options, {
          preamble: trustedUrl(ownWorker ?? FILES.defaultWorker),
          workerUrl: 'workerUrl()',
          hash: `'${HASH_MARK}'`,
          ownWorker,
          dev:
            this.environment.mode === 'dev'
              ? { revision: revision.toString(36), devServer: 'modules' }
              : undefined,
        })
      },
    },
    // Open tabs keep the old worker alive, so an edit has to give the next one another name.
    hotUpdate({ modules }) {
      const { moduleGraph, hot } = this.environment
      const settings = moduleGraph.getModuleById(SETTINGS)
      if (!settings || !ownWorker || !isImportedBy(ownWorker, modules)) return undefined
      revision++
      moduleGraph.invalidateModule(settings)
      hot.send({ type: 'full-reload' })
      return []
    },
    renderStart() {
      if (this.getModuleInfo(SETTINGS)) hash = hashBuild(this, this.environment.config)
    },
    renderChunk: (code, { moduleIds }) =>
      moduleIds.includes(SETTINGS) ? { code: code.replace(HASH_MARK, hash), map: null } : null,
  }
  return [main, importChecker, preloadLink()]
}

/** @internal So that `require` gives the function itself. */
export { tabquery as 'module.exports' }

const isSettings = (id: string, importer = ''): boolean =>
  id === FILES.settings ||
  (id === './settings.js' && importer.startsWith(`${FILES.root}/client/auto/`))

const importChecker = {
  name: 'tabquery:imports',
  transform: {
    filter: { code: CORE },
    handler(this: { error(message: string): never }, code: string, id: string) {
      const file = id.split('?')[0]!
      const problem = isPackageScript(file) && findMissingImports(code, file)
      if (problem) this.error(problem)
    },
  },
} satisfies Plugin

function configFor(config: UserConfig, root: string, ownWorker: string | undefined): UserConfig {
  const bundled = [CORE, 'tabquery', ...findDependents(root)]
  const alias = Object.entries(ALIASES).map(([name, replacement]) => ({
    find: new RegExp(`^${name}$`),
    replacement,
  }))
  if (process.env.VITEST) {
    return { resolve: { alias }, test: { server: { deps: { inline: bundled } } } } as UserConfig
  }
  const keepSettingsOut = {
    name: 'tabquery:settings',
    resolveId: (id: string, importer?: string) =>
      isSettings(id, importer) ? { id: FILES.settings, external: 'absolute' as const } : undefined,
  }
  return {
    resolve: { alias, noExternal: bundled },
    optimizeDeps: {
      // Whatever the dev server finds late makes it reload every tab.
      include: [CORE, 'tabquery/worker'],
      entries: ownWorker && [...defaultEntries(config), ownWorker],
      rolldownOptions: { plugins: [keepSettingsOut, importChecker] },
    },
  }
}

/** What Vite scans for dependencies if it is told nothing, which it stops doing once it is. */
function defaultEntries({ optimizeDeps, build }: UserConfig): string[] {
  if (optimizeDeps?.entries) return []
  const input = build?.rolldownOptions?.input ?? build?.rollupOptions?.input
  if (!input) return ['**/*.html', '!**/{__tests__,coverage}/**']
  return (typeof input === 'string' ? [input] : Object.values(input)).map(toPosix)
}

function isImportedBy(file: string, modules: EnvironmentModuleNode[]): boolean {
  const reached = new Set(modules)
  for (const module of reached) {
    if (module.file === file) return true
    for (const importer of module.importers) reached.add(importer)
  }
  return false
}

/** The same for the same code, wherever and in whatever order it was built. */
function hashBuild(build: Rollup.PluginContext, { root, env, define }: ResolvedConfig): string {
  const digest = (text: string): string => createHash('sha256').update(text).digest('base64url')
  const modules = [...build.getModuleIds()].map((id) =>
    digest((build.getModuleInfo(id)?.code ?? '').replaceAll(root, '')),
  )
  return digest(JSON.stringify([modules.sort(), env, define])).slice(0, HASH_MARK.length)
}
