/** A linked query's options, with what the worker has registered for its key taken into account. */

import { DEFAULT_GC_TIME_MS, type Policy, type Runner } from '../../../shared/engine/policy.js'
import type { StaleTime } from '../../../shared/engine/state.js'
import { evaluate } from '../../../shared/functions.js'
import type { FirstSync } from '../../../shared/wire/protocol.js'
import { environmentManager } from '../../core/managers/environment.js'
import { inheritedOption, isOwn, toPolicy } from '../../core/option-origins.js'
import type { AnyOptions } from '../../core/query/query-binding.js'
import { gcTimeWithGrace, staleTimeWithGrace } from '../../core/query/suspense-grace.js'
import type { LinkedBinding } from './linked-binding.js'

export function staleTimeOf(binding: LinkedBinding, options: AnyOptions): StaleTime | undefined {
  const registered = registeredFor(binding, options, 'staleTime')
  if (!registered) return evaluate(options.staleTime, binding.query)
  const inherited = inheritedOption(options, 'staleTime') as AnyOptions['staleTime']
  const staleTime =
    registered.specific.staleTime ??
    evaluate(inherited, binding.query) ??
    registered.general.staleTime
  return options.suspense ? staleTimeWithGrace(staleTime) : staleTime
}

export function gcTimeOf(binding: LinkedBinding, options: AnyOptions): number | undefined {
  const registered = registeredFor(binding, options, 'gcTime')
  if (!registered) return options.gcTime
  const gcTime = registered.specific.gcTime ?? options.gcTime ?? registered.general.gcTime
  return options.suspense && gcTime !== undefined ? gcTimeWithGrace(gcTime) : gcTime
}

/** The options to send with one request. `staleTime` is given only if the request depends on it. */
export function requestPolicy(
  binding: LinkedBinding,
  options: AnyOptions,
  staleTime?: StaleTime,
): Policy {
  const { fetcher, functionOptions } = binding.query
  const source = options.queryFn ? options : (functionOptions ?? options)
  const hasRunner = source.queryFn || fetcher.nextResult || options.behavior
  return policyOf(binding, source, hasRunner ? fetcher.run : undefined, staleTime)
}

/** The options that apply between requests: for fetches that others start, and for `gcTime`. */
export function standingPolicy(binding: LinkedBinding): Policy {
  const { query } = binding
  const source = query.functionOptions
  const active = query.observers.filter((observer) => query.isEnabledFor(observer.options))
  const shortest = active.reduce((least, { options }) => {
    const staleTime = staleTimeOf(binding, options) ?? 0
    return staleTime === 'static' ? least : Math.min(least, staleTime)
  }, Infinity)
  const options = source ?? query.options
  const leavesGcTime = options.gcTime === undefined && query.gcTime === DEFAULT_GC_TIME_MS
  return policyOf(
    binding,
    options,
    source && query.fetcher.run,
    query.isStatic() ? 'static' : shortest,
    leavesGcTime && !binding.registered ? undefined : query.gcTime,
  )
}

function policyOf(
  { query, local, registered, isStream }: LinkedBinding,
  options: AnyOptions,
  run: Runner | undefined,
  staleTime: StaleTime | undefined,
  gcTime?: number,
): Policy {
  const retry = options.retry ?? (environmentManager.isServer() ? 0 : undefined)
  const { retryDelay, networkMode, meta, persist } = options
  const settings = { run, staleTime, gcTime, retry, retryDelay, networkMode, meta, persist }
  const policy = toPolicy(options, 'queryFn', settings)
  if (local) return policy
  const { specific } = policy
  // Once the worker's options are known, these values already account for them.
  if (registered) Object.assign(specific, { staleTime, gcTime })
  if (isStream) specific.isStream = true
  if (query.queryType) specific.isPaged = true
  if (options.persister ?? options.behavior ?? options.pages) specific.needsTab = true
  // A result that is on its way already, as from a server's stream, beats any function.
  if (run && query.fetcher.nextResult) Object.assign(specific, { run, definition: undefined })
  return policy
}

/** The worker's options, if they set this one and the query does not set it itself. */
function registeredFor(
  { registered }: LinkedBinding,
  options: AnyOptions,
  name: 'staleTime' | 'gcTime',
): FirstSync['registered'] {
  const isSet = (registered?.specific[name] ?? registered?.general[name]) !== undefined
  return isSet && !isOwn(options, name) ? registered : undefined
}
