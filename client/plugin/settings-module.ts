import type { PluginOptions } from './options.js'

/** A dev server that starts cold may take this long to serve the library to many tabs. */
const DEV_TIMEOUT_MS = 60_000

/** What differs between bundlers. All but `ownWorker` and `dev` is JavaScript source. */
export interface BuildFacts {
  preamble?: string
  /** The first argument of a worker's constructor, in a form that the bundler can see. */
  workerUrl: string
  /** A hash of the build. */
  hash: string
  ownWorker: string | undefined
  /** Only in development. `revision` changes with the worker's code. */
  dev: { revision: string; devServer: 'modules' | 'bundles' } | undefined
}

/** The source that replaces client/auto/settings.js. */
export function settingsModule(options: PluginOptions, build: BuildFacts): string {
  const { share = 'requests', name, version } = options
  const { preamble = '', workerUrl, hash, ownWorker, dev } = build
  const timeoutMs = dev && DEV_TIMEOUT_MS
  // Hot updates keep open tabs in step, so in development only the worker's code tells builds apart.
  const plain = { share, name, version: version ?? dev?.revision, timeoutMs, ...dev }
  return `${preamble}
export default {
  ${plain.version === undefined ? `version: ${hash},` : ''}
  ...${JSON.stringify(plain)},
  sharedWorker: (name) => new SharedWorker(${workerUrl}, { type: 'module', name }),
  worker: () => new Worker(${workerUrl}, { type: 'module' }),
  ${ownWorker ? `load: () => import(${JSON.stringify(ownWorker)}),` : ''}
}
`
}
