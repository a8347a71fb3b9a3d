/**
 * The worker's options for a key rank between a query's own and the tab's defaults. Merged options
 * therefore remember their two layers, under a symbol that survives spreading.
 */
import { definitionOf } from '../../shared/definitions/definition-mark.js'
import type { Policy, Settings } from '../../shared/engine/policy.js'

const LAYERS = Symbol()

type Fields = Record<string, unknown>

interface Layered {
  [LAYERS]?: { own: Fields; inherited: Fields }
}

export function rememberLayers(merged: object, own: object, inherited: object): void {
  ;(merged as Layered)[LAYERS] = { own: own as Fields, inherited: inherited as Fields }
}

export function isOwn(options: object, name: string): boolean {
  const layers = (options as Layered)[LAYERS]
  if (!layers || layers.own[name] !== undefined) return true
  // An adapter adjusts other options after merging. A new function is the caller's own.
  return name.endsWith('Fn') && (options as Fields)[name] !== layers.inherited[name]
}

export function inheritedOption(options: object, name: string): unknown {
  return (options as Layered)[LAYERS]?.inherited[name]
}

/** Files each setting under the layer that its option came from. */
export function toPolicy(
  options: object,
  functionName: 'queryFn' | 'mutationFn',
  settings: Settings,
): Policy {
  if (!(LAYERS in options)) return { specific: settings, general: {} }
  const policy: Policy<Fields> = { specific: {}, general: {} }
  for (const name in settings) {
    const value = (settings as Fields)[name]
    if (value === undefined) continue
    const layer = isOwn(options, name === 'run' ? functionName : name) ? 'specific' : 'general'
    policy[layer][name] = value
  }
  if (policy.specific.run) {
    policy.specific.definition = definitionOf((options as Fields)[functionName])
  }
  return policy
}
