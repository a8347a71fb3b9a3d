export const LEVELS = ['everything', 'requests'] as const
export type Level = (typeof LEVELS)[number]

export const TABS = ['A', 'B', 'C', 'D'] as const
export type TabName = (typeof TABS)[number]

/** Three records and two paged feeds. `window` keeps only its last pages. */
export const KEYS = ['records/1', 'records/2', 'records/3', 'feed', 'window'] as const
export type Key = (typeof KEYS)[number]
export type Prefix = Key | 'records'

export const isFeed = (key: Key) => !key.startsWith('records')
export const keysUnder = (prefix: Prefix) => KEYS.filter((key) => key.startsWith(prefix))
export const toQueryKey = (prefix: Prefix) => prefix.split('/')
export const fromQueryKey = (queryKey: readonly unknown[]) => queryKey.join('/') as Key

/** Every tab gives a key the same options. */
export interface KeyOptions {
  staleTime?: number
  retry?: number
  readsSignal?: boolean
  ignoresFocus?: boolean
}

/** A field that is left out takes its plainest value, so shrinking may drop any. */
export interface Setup extends Partial<Record<Key, KeyOptions>> {
  workerFunctions?: boolean
  persistence?: boolean
  latencyMs?: number
  errorCodec?: boolean
  clearsAt401?: boolean
}

export interface Save {
  key: Key
  /** What the save adds to the record's `edits`. No two saves have the same. */
  edit: string
  /** `Infinity` if it hangs. */
  ms: number
  fails: boolean
}

export type TabAction =
  | { kind: 'mount'; key: Key; pollMs?: number; hangs?: boolean }
  | { kind: 'refetch'; key: Key; hangs?: boolean }
  | { kind: 'unmount' | 'fetchNextPage' | 'fetchQuery' | 'ensureQueryData'; key: Key }
  | { kind: 'invalidate' | 'cancel' | 'remove' | 'reset'; key: Prefix }
  | ({ kind: 'edit'; invalidates: boolean } & Save)
  | ({ kind: 'save'; next: 'invalidate' | 'mount' } & Save)
  | { kind: 'hide'; ms: number }
  | { kind: 'clear' | 'reload' | 'close' | 'crash' }

export type SharedAction =
  | { kind: 'change' | 'socket'; key: Key; fromPage: number }
  | { kind: 'outage'; key: Prefix; status: number; ms: number }
  | { kind: 'offline'; ms: number }

/** A tab that is not open opens for its next step. */
export type Step = { at: number } & (({ tab: TabName } & TabAction) | SharedAction)

export interface Program {
  /** Decides the server's delays. */
  seed: number
  setup: Setup
  steps: Step[]
}
