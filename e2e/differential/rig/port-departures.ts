/** Where the comparison over a port steps around an "Across tabs" entry of docs/differences.md. */
import type { QuerySpec } from './options.js'
import type { Scenario, Step } from './scenario.js'
import type { StepRecord } from './trace.js'

type Field = [name: string, value: unknown]

const FETCH_OPTIONS = [
  'queryFn',
  'initialData',
  'initialDataUpdatedAt',
  'initialPageParam',
  'maxPages',
  'meta',
  'networkMode',
  'refetchIntervalInBackground',
  'retry',
  'retryDelay',
]

const nameOf = (value: unknown) => (typeof value === 'function' ? value.name : String(value))
const isFetchOption = ([name, value]: Field) =>
  FETCH_OPTIONS.includes(name) || (name === 'staleTime' && nameOf(value).startsWith('static'))
const only = (options: object, keeps: (field: Field) => boolean) =>
  Object.fromEntries(Object.entries(options).filter(keeps))

/** "One user's options decide a fetch": the first to name a key sets those options for all. */
export function oneDefinitionPerKey(): (spec: Partial<QuerySpec>) => Partial<QuerySpec> {
  const definitions = new Map<string, object>()
  return (spec) => {
    if (!spec.queryKey) return spec
    const hash = JSON.stringify(spec.queryKey)
    if (!definitions.has(hash)) definitions.set(hash, only(spec, isFetchOption))
    return { ...only(spec, (field) => !isFetchOption(field)), ...definitions.get(hash) }
  }
}

export function forPort({ setup, steps }: Scenario): Scenario {
  const removes = steps.some(({ kind }) => kind === 'clear' || kind === 'removeQueries')
  const resets = steps.some(({ kind }) => kind === 'resetQueries')
  const isKept = ([name, value]: Field): boolean =>
    // "Functions run a message later": one that returns at once would race the other messages.
    !(name === 'latencyMs' && value === 0) &&
    // "Promises give the cached data", which this function makes differ from what was fetched.
    !(name === 'structuralSharing' && nameOf(value) === 'keepOldIfEven') &&
    // "Removal reaches every tab": the poll of a removed query starts its interval again.
    !(name === 'refetchInterval' && removes) &&
    // "A query with initialData is never empty": the tab seeds it again, after the worker emptied it.
    !(name === 'initialData' && (removes || resets)) &&
    // "The worker goes by an option function's last answer", which a reset would change.
    !(name === 'enabled' && typeof value === 'function' && resets)
  const prune = <T>(value: T): T => {
    if (Array.isArray(value)) return value.map(prune) as T
    if (typeof value !== 'object' || value === null) return value
    // "Functions run a message later": a stream that empties its query would race an abort's answer.
    const isEmptying = 'refetchMode' in value && value.refetchMode === 'reset'
    const fields = Object.entries(isEmptying ? { ...value, signal: undefined } : value).filter(
      isKept,
    )
    return Object.fromEntries(fields.map(([name, item]) => [name, prune(item)])) as T
  }
  return { setup: { ...prune(setup), isOverPort: true }, steps: prune(steps).map(stepForPort) }
}

/** "Functions run a message later": no step is hurried. */
function stepForPort({ kind, args }: Step): Step {
  const { filters, defaults, options } = args as Record<string, Record<string, unknown>>
  // "A bulk refetch rejects once all of its fetches have ended."
  if (kind.endsWith('Queries') && options && !filters?.exact) {
    args = { ...args, options: only(options, ([name]) => name !== 'throwOnError') } as Step['args']
  }
  const changed = (changes: object): Step => ({ kind, args: { ...args, ...changes } })
  // "A query that was reset is still collected."
  if (kind === 'resetQueries') return changed({ filters: { ...filters, type: 'active' } })
  if (kind === 'query.reset') return { kind: 'wait', args: {} }
  // "`clear` is a logout."
  if (kind === 'clear') return { kind: 'removeQueries', args: {} }
  if (kind === 'hydrate') return changed({ afterClear: false })
  // "Hydrating seeds data only."
  if (kind === 'dehydrate') return changed({ everyQuery: false })
  return changed(defaults ? { defaults: only(defaults, (field) => !isFetchOption(field)) } : {})
}

/** "Functions run a message later": a paused infinite fetch goes by the pages cached by then. */
export function stepsBeforeWriteToPausedPages(oracle: StepRecord[]): number {
  const isWrite = (line: string) => /query updated Query\["feed.*\bdata: /.test(line)
  const isPaused = (line: string) => /^Query\["feed.* state .*'paused'/.test(line)
  const at = oracle.findIndex(
    ({ events, settled }) => settled.some(isPaused) && events.some(isWrite),
  )
  return at < 0 ? oracle.length : at
}

const HISTORY =
  /\b(\w+UpdateCount|errorUpdatedAt|(fetchF|f)ailure(Count|Reason)|isFetched\w*|isDisabled): [^,]+/g

/** "Hydrating seeds data only": once a scenario hydrates, the counts of the past may differ. */
export function withoutHistory(line: string, { steps }: Scenario): string {
  return steps.some(({ kind }) => kind.startsWith('hydrate')) ? line.replace(HISTORY, '') : line
}
