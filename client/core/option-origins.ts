/**
 * The worker's options for a key rank between a query's own and the tab's defaults. Merged options
 * therefore remember what they were made from, under symbols that survive spreading.
 */

import { definitionOf } from '../../shared/definitions/definition-mark.js'
import type { Policy, Settings } from '../../shared/engine/policy.js'

const OWN = Symbol()
const INHERITED = Symbol()

type Fields = Record<string, unknown>

interface Merged extends Fields {
  [OWN]?: Fields
  [INHERITED]?: Fields
}

export function rememberOrigins(merged: object, own: object, inherited: object): void {
  ;(merged as Merged)[OWN] = own as Fields
  ;(merged as Merged)[INHERITED] = inherited as Fields
}

export function isOwn(options: object, name: string): boolean {
  const own = (options as Merged)[OWN]
  if (!own || own[name] !== undefined) return true
  // An adapter adjusts other options after merging. A new function is the caller's own.
  return name.endsWith('Fn') && (options as Fields)[name] !== inheritedOption(options, name)
}

export function inheritedOption(options: object, name: string): unknown {
  return (options as Merged)[INHERITED]?.[name]
}

/** Sorts settings into `specific`, for the query's own options, and `general`, for its defaults. */
export function toPolicy(
  options: object,
  functionName: 'queryFn' | 'mutationFn',
  settings: Settings,
): Policy {
  const policy: Policy<Fields> = { specific: {}, general: {} }
  for (const name in settings) {
    const value = (settings as Fields)[name]
    if (value === undefined) continue
    const origin = isOwn(options, name === 'run' ? functionName : name) ? 'specific' : 'general'
    policy[origin][name] = value
  }
  if (policy.specific.run) {
    policy.specific.definition = definitionOf((options as Fields)[functionName])
  }
  return policy
}
