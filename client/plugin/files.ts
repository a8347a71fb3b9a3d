import { dirname, join, sep } from 'node:path'
import { fileURLToPath } from 'node:url'

/** With the slashes that bundlers use on every system. */
export const toPosix = (path: string): string => path.replaceAll(sep, '/')

const built = (path: string): string =>
  toPosix(join(dirname(fileURLToPath(import.meta.url)), '../..', path))

export const CORE = '@tanstack/query-core'

/** The folder of the built library, and the files in it that the plugin refers to. */
export const FILES = {
  root: built('.'),
  link: built('client/link/index.js'),
  defaultWorker: built('worker/default.js'),
  settings: built('client/auto/settings.js'),
  webpackLoader: built('client/plugin/webpack-loader.js'),
}

/** The file that each import gets, from any package. Those in auto/ have a client that connects. */
export const ALIASES = {
  [CORE]: built('client/auto/index.js'),
  tabquery: built('client/auto/index.js'),
  'tabquery/react': built('client/auto/react.js'),
  'tabquery/svelte': built('client/auto/svelte.js'),
  'tabquery/worker': built('worker/index.js'),
}
