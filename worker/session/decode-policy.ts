import { mapPolicy, NO_POLICY, type Policy, type Settings } from '../../shared/engine/policy.js'
import type { WirePolicy, WireSettings } from '../../shared/wire/protocol.js'
import type { Serializer } from '../../shared/wire/serializer.js'
import type { TabFunctionProxy } from './tab-function-proxy.js'

/** Equal policies in a message are one object, so those with no function are decoded only once. */
const decoded = new WeakMap<WirePolicy, Policy>()

/**
 * Turns a tab's serialized options into the engine's. `registered` holds the worker's options for
 * the same key. `functions` is called only if the tab has a function, so it can be lazy.
 */
export function decodePolicy(
  wire: WirePolicy,
  registered: Policy,
  serializer: Serializer,
  functions: () => TabFunctionProxy,
): Policy {
  const isPlain = registered === NO_POLICY && ![wire.specific, wire.general].some(hasFunction)
  const known = isPlain && decoded.get(wire)
  if (known) return known
  const policy = mapPolicy(wire, ({ run, retry, retryDelay, meta, ...rest }): Settings => ({
    networkMode: rest.networkMode,
    staleTime: rest.staleTime,
    gcTime: rest.gcTime,
    run: run && functions().run,
    retry: retry === 'tab' ? functions().callback('retry') : retry,
    retryDelay: retryDelay === 'tab' ? functions().callback('retryDelay') : retryDelay,
    meta: meta && (serializer.unpackLoosely(meta) as Settings['meta']),
  }))
  if (isPlain) decoded.set(wire, policy)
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

function hasFunction({ run, retry, retryDelay }: WireSettings): boolean {
  return run === 'tab' || retry === 'tab' || retryDelay === 'tab'
}
