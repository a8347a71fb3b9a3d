import { mapPolicy, type Policy, type Settings } from '../../shared/engine/policy.js'
import type { WirePolicy } from '../../shared/wire/protocol.js'
import type { Serializer } from '../../shared/wire/serializer.js'
import type { TabFunctionProxy } from './tab-function-proxy.js'

/**
 * A tab's policy as the engine uses it. `registered` is what the worker has for the same key.
 * `functions` is called only if the tab has one, and may make the proxy then.
 */
export function decodePolicy(
  wire: WirePolicy,
  registered: Policy,
  serializer: Serializer,
  functions: () => TabFunctionProxy,
): Policy {
  const policy = mapPolicy(wire, ({ run, retry, retryDelay, meta, ...rest }): Settings => ({
    networkMode: rest.networkMode,
    staleTime: rest.staleTime,
    gcTime: rest.gcTime,
    run: run && functions().run,
    retry: retry === 'tab' ? functions().callback('retry') : retry,
    retryDelay: retryDelay === 'tab' ? functions().callback('retryDelay') : retryDelay,
    meta: meta && (serializer.unpackLoosely(meta) as Settings['meta']),
  }))
  const { specific, general } = policy
  const { definition, isPaged, needsTab } = wire.specific
  if (definition !== undefined && definition === registered.specific.definition) {
    specific.run = undefined
  }

  if (specific.run || (general.run && !registered.specific.call)) return policy
  const { call, isPaged: loadsPages } =
    registered[registered.specific.call ? 'specific' : 'general']
  if (call && (needsTab || (isPaged && !loadsPages))) {
    specific.run = (attempt) => functions().leaseOut(attempt, call)
    specific.call = call
  }
  return policy
}
