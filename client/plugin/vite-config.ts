import type { DepOptimizationOptions, Plugin, UserConfig } from 'vite'
import { findMissingImports, isPackageScript } from './check-imports.js'
import { findDependents } from './dependents.js'
import { ALIASES, CORE, FILES, toPosix } from './files.js'

/** Whether an import is of the module that the plugin replaces. */
export const isSettings = (id: string, importer = ''): boolean =>
  id === FILES.settings ||
  (id === './settings.js' && importer.startsWith(`${FILES.root}/client/auto/`))

export const importChecker = {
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

// The dev server bundles packages ahead, without the app's plugins. These leave the settings out.
const FOR_ROLLDOWN: DepOptimizationOptions = {
  rolldownOptions: {
    plugins: [
      importChecker,
      {
        name: 'tabquery:settings',
        resolveId: (id, importer) =>
          isSettings(id, importer) ? { id: FILES.settings, external: 'absolute' } : undefined,
      },
    ],
  },
}
const FOR_ESBUILD: DepOptimizationOptions = {
  esbuildOptions: {
    plugins: [
      {
        name: 'tabquery:settings',
        setup: (build) =>
          build.onResolve({ filter: /settings/ }, ({ path, importer }) =>
            isSettings(path, toPosix(importer))
              ? { path: FILES.settings, external: true }
              : undefined,
          ),
      },
    ],
  },
}

/** What the plugin adds to the app's config. */
export function configFor(
  config: UserConfig,
  root: string,
  ownWorker: string | undefined,
  hasRolldown: boolean,
): UserConfig {
  const bundled = [CORE, 'tabquery', ...findDependents(root)]
  const alias = Object.entries(ALIASES).map(([name, replacement]) => ({
    find: new RegExp(`^${name}$`),
    replacement,
  }))
  if (process.env.VITEST) {
    return { resolve: { alias }, test: { server: { deps: { inline: bundled } } } } as UserConfig
  }
  return {
    resolve: { alias, noExternal: bundled },
    optimizeDeps: {
      // Whatever the dev server finds late makes it reload every tab.
      include: [CORE, 'tabquery/worker'],
      entries: ownWorker && [...defaultEntries(config), ownWorker],
      ...(hasRolldown ? FOR_ROLLDOWN : FOR_ESBUILD),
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
