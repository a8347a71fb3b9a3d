import { readFileSync, realpathSync, statSync } from 'node:fs'
import { resolve } from 'node:path'
import { inspect } from 'node:util'

/** The options of the bundler plugin. */
export interface PluginOptions {
  /**
   * With `'requests'`, the default, each tab behaves as with a cache of its own, and only its
   * requests are shared. With `'everything'`, each tab also shows the others' changes.
   */
  share?: 'requests' | 'everything'
  /** Give each app on one origin its own, or they hear each other's `clear()`. */
  name?: string
  /** Tabs of different versions share nothing. By default it is a hash of the build. */
  version?: string
  /**
   * The path of the app's own worker file, from the project's root. That file must
   * `export default serve(…)`. By default the plugin emits a worker with no functions and no disk.
   */
  worker?: string
}

type Rule = [expected: string, holds: (value: unknown) => boolean]

const TEXT: Rule = ['a string that is not empty', (value) => typeof value === 'string' && !!value]
const RULES = new Map<string, Rule>([
  [
    'share',
    ["'requests' or 'everything'", (value) => value === 'requests' || value === 'everything'],
  ],
  ['name', TEXT],
  ['version', TEXT],
  ['worker', TEXT],
])

export function checkOptions(options: unknown): void {
  if (typeof options !== 'object' || options === null || Array.isArray(options)) {
    throw new TypeError(`tabquery: the plugin takes an object, not ${inspect(options)}.`)
  }
  for (const [name, value] of Object.entries(options)) {
    const rule = RULES.get(name)
    if (!rule) {
      const known = [...RULES.keys()].join(', ')
      throw new TypeError(`tabquery: the plugin has no option "${name}". It has ${known}.`)
    }
    const [expected, holds] = rule
    if (value !== undefined && !holds(value)) {
      throw new TypeError(
        `tabquery: the option "${name}" must be ${expected}, not ${inspect(value)}.`,
      )
    }
  }
}

/** The absolute path of the app's own worker file, if it has one. */
export function findWorker({ worker }: PluginOptions, root: string): string | undefined {
  if (worker === undefined) return undefined
  const path = resolve(root, worker)
  const refuse = (problem: string): never => {
    throw new Error(`tabquery: the option "worker" is ${inspect(worker)}, but ${problem}.`)
  }
  if (!statSync(path, { throwIfNoEntry: false })?.isFile()) refuse(`there is no file ${path}`)
  // Without it all would seem well, until a tab has to run the worker's code by itself.
  if (!/\bexport\s*(\{[^}]*)?\bdefault\b/.test(readFileSync(path, 'utf8'))) {
    refuse('that file does not `export default serve(…)`')
  }
  return realpathSync(path)
}
