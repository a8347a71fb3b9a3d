import { isObject, isPlainArray, isPlainObject } from '../objects.js'

const FINGERPRINT_SAMPLES = 6

/**
 * A guess at which row an item is: its id, or else its leading content. A wrong guess makes a
 * patch larger, never wrong. A value and its clone have the same label.
 */
export function labelOf(item: unknown, levels = 3): unknown {
  if (!isObject(item)) return item
  if (levels === 0) return ''
  if (isPlainObject(item)) {
    const id = item.id ?? item._id ?? item.uuid
    if (typeof id === 'string' || typeof id === 'number') return id
  } else if (!isPlainArray(item)) {
    return ''
  }
  return Object.values(item)
    .slice(0, 12)
    .map((part) => String(labelOf(part, levels - 1)))
    .join()
}

/**
 * A cheap check of a list's length and order. It catches an app that sorted or spliced cached data
 * in place, where a patch would otherwise land on the wrong rows.
 */
export function fingerprint(list: readonly unknown[]): number {
  let hash = list.length
  for (let sample = 0; sample < Math.min(list.length, FINGERPRINT_SAMPLES + 1); sample++) {
    const spread = Math.floor((sample * (list.length - 1)) / FINGERPRINT_SAMPLES)
    const label = String(labelOf(list[Math.max(sample, spread)])).slice(0, 200)
    for (let at = 0; at < label.length; at++) hash = (hash * 31 + label.charCodeAt(at)) | 0
  }
  return hash
}
