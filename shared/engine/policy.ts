import type { PageRequest } from './pages.js'
import type { FetchMeta, StaleTime } from './state.js'

/**
 * Which attempts wait for the network: all (`'online'`), none (`'always'`), or only retries
 * (`'offlineFirst'`).
 */
export type NetworkMode = 'online' | 'always' | 'offlineFirst'

export const DEFAULT_GC_TIME_MS = 5 * 60_000

/** One try of a query or mutation function. Its first report counts, and only while it is live. */
export interface Attempt {
  /** Reading this tells the engine that the function can be aborted. */
  readonly signal: AbortSignal
  readonly failureCount: number
  readonly fetchMeta?: FetchMeta
  /** Given to a tab that wraps the worker's function, to load pages or to try a persister first. */
  readonly callWorker?: (page?: PageRequest) => Promise<unknown>
  readonly meta?: Settings['meta']
  /** True if the attempt must not take over a request that the tab began before it joined. */
  readonly needsNewRequest?: boolean
  /** False once it has reported, or was cancelled. */
  isLive(): boolean
  /** Called if the attempt is cancelled. Unlike reading `signal`, setting it changes nothing. */
  onDrop?: () => void
  /** `updatedAt` is for data that did not arrive just now. */
  resolve(data: unknown, updatedAt?: number): void
  /** `isFinal` marks a mistake that no retry can mend. */
  reject(error: unknown, isFinal?: boolean): void
}

/** Runs one attempt of a function wherever it lives: in the worker, in this thread or in a tab. */
export type Runner = (attempt: Attempt) => void

/**
 * A retry option given as a function. A tab's is async, and gives `undefined` if the tab is gone.
 */
export type RetryCallback<T> = (failureCount: number, error: never) => T | Promise<T | undefined>

/** The options that the engine acts on. */
export interface Settings {
  run?: Runner
  /** The hashed prefix of the definition that `run` comes from, if any. */
  definition?: string
  /** In a tab: the query has pages. In the worker: `run` loads them. */
  isPaged?: boolean
  /** True if the function writes to the query as it goes, so two attempts must never overlap. */
  isStream?: boolean
  /** True if the tab must wrap the function wherever that runs, as for a `persister`. */
  needsTab?: boolean
  /** The worker's bare function, for a tab to wrap. */
  call?: (attempt: Attempt, page?: PageRequest) => unknown
  retry?: boolean | number | RetryCallback<boolean>
  retryDelay?: number | RetryCallback<number>
  networkMode?: NetworkMode
  staleTime?: StaleTime
  gcTime?: number
  maxPages?: number
  /** `false` keeps the query off the disk. */
  persist?: boolean
  meta?: Record<string, unknown>
}

/** One side's settings: those made for this key, and that side's defaults for all keys. */
export interface Policy<TSettings = Settings> {
  specific: TSettings
  general: TSettings
}

export const NO_POLICY: Policy = { specific: {}, general: {} }

/** Precedence: the query's own, the worker's by prefix, the tab's default, the worker's default. */
export function resolveSetting<TName extends keyof Settings>(
  name: TName,
  tab: Policy,
  worker: Policy,
): Settings[TName] {
  return tab.specific[name] ?? worker.specific[name] ?? tab.general[name] ?? worker.general[name]
}

/** The function that the worker has for a key, whatever any tab has. */
export function workerRunner(registered: Policy): Runner | undefined {
  return resolveSetting('run', NO_POLICY, registered)
}

/** Whether a tab's function is sure to run in that tab: the worker cannot have its definition. */
export function isClosure({ specific }: Policy): boolean {
  return specific.run !== undefined && specific.definition === undefined
}

export function mapPolicy<TFrom, TTo>(
  policy: Policy<TFrom>,
  convert: (settings: TFrom) => TTo,
): Policy<TTo> {
  return { specific: convert(policy.specific), general: convert(policy.general) }
}

/** Whether a first attempt may go out. Retries of an `offlineFirst` fetch wait for the network. */
export function mayStart(networkMode: NetworkMode | undefined, isOnline: boolean): boolean {
  return isOnline || (networkMode ?? 'online') !== 'online'
}

/**
 * Whether a mutation goes through the worker. An unscoped one with a tab-only function does not.
 */
export function needsWorker({ scope, policy }: { scope?: string; policy: Policy }): boolean {
  return scope !== undefined || !isClosure(policy)
}
