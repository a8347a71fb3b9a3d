import { isList, isObject, isPlainObject, setOwn, type PlainObject } from '../objects.js'
import { equal, isCollection, MAX_DEPTH, TOO_DEEP } from './equal.js'
import { fingerprint, labelOf } from './label.js'
import type { ObjectPatch, Patch, Segment } from './types.js'

/** The patch that turns `before` into `after`, or `undefined` if they are equal. */
export function diff(before: unknown, after: unknown): Patch | undefined {
  if (before === undefined) return after === undefined ? undefined : { set: after }
  const differ = new Differ()
  try {
    const patch = differ.compare(before, after, 0)
    return differ.wouldUnrollCycle() ? { set: after } : patch
  } catch (error) {
    if (error === TOO_DEEP) return { set: after }
    throw error
  }
}

class Differ {
  /** Containers of the new value that applying the patch will make afresh. */
  readonly #rebuilt = new Set<unknown>()
  /** Objects of the new value that the patch carries whole. */
  readonly #carried = new Set<object>()

  compare(before: unknown, after: unknown, depth: number): Patch | undefined {
    if (Object.is(before, after)) return undefined
    if (depth > MAX_DEPTH) throw TOO_DEEP
    let patch: Patch | undefined
    if (isPlainObject(before) && isPlainObject(after)) {
      patch = this.#compareObjects(before, after, depth + 1)
    } else if (isList(before) && isList(after)) {
      patch = this.#compareLists(before, after, depth + 1)
    } else if (isPatchable(before) && isPatchable(after) && 'get' in before === 'get' in after) {
      const entries = this.#compareLists([...before], [...after], depth + 1)
      patch = entries && { entries }
    } else {
      return equal(before, after, depth) ? undefined : { set: this.#carry(after) }
    }
    if (patch) this.#rebuilt.add(after)
    return patch
  }

  /** True if a carried object points to a rebuilt one on a cycle, which would close on a copy. */
  wouldUnrollCycle(): boolean {
    if (this.#rebuilt.size === 0) return false
    const acyclic = new Set<object>()
    for (const value of this.#carried) {
      if (this.#rebuilt.has(value) && !isAcyclic(value, acyclic, 0)) return true
      for (const part of partsOf(value)) this.#carry(part)
    }
    return false
  }

  #carry<T>(value: T): T {
    if (isObject(value)) this.#carried.add(value)
    return value
  }

  #compareObjects(before: PlainObject, after: PlainObject, depth: number): Patch | undefined {
    const names = Object.keys(after)
    let props: ObjectPatch['props'] | undefined
    for (const name of names) {
      const patch = Object.hasOwn(before, name)
        ? this.compare(before[name], after[name], depth)
        : { set: this.#carry(after[name]) }
      if (patch) setOwn((props ??= {}), name, isObject(after[name]) ? patch : after[name])
    }
    const namesPatch = this.#compareLists(Object.keys(before), names, depth)
    if (namesPatch) return { props: props ?? {}, names: namesPatch }
    return props && { props }
  }

  /** Walks the new list with a cursor in the old one. Only a row out of place costs a lookup. */
  #compareLists(before: unknown[], after: unknown[], depth: number): Patch | undefined {
    const items: Segment[] = []
    let positions: Map<unknown, number> | undefined
    let cursor = 0

    const keep = (from: number): void => {
      const last = items.at(-1)
      if (last && 'count' in last && last.from + last.count === from) last.count++
      else items.push({ from, count: 1 })
    }
    const add = (item: unknown): void => {
      const last = items.at(-1)
      if (last && 'add' in last) last.add.push(this.#carry(item))
      else items.push({ add: [this.#carry(item)] })
    }
    /** The old position of the row at `index`. Past the end of the old list, the row is new. */
    const locate = (index: number): number => {
      const label = labelOf(after[index])
      if (cursor < before.length && labelOf(before[cursor]) === label) return cursor
      positions ??= positionsByLabel(before)
      const found = positions.get(label)
      if (found === undefined) return cursor
      // A lone scalar is cheaper to send than to point at.
      return isObject(after[index]) || before[found + 1] === after[index + 1] ? found : cursor
    }

    for (let index = 0; index < after.length; index++) {
      const item = after[index]
      if (cursor < before.length && equal(before[cursor], item, depth)) {
        keep(cursor++)
        continue
      }
      const from = locate(index)
      const patch = from < before.length ? this.compare(before[from], item, depth) : { set: item }
      if (!patch) keep(from)
      else if ('set' in patch) add(item)
      else items.push({ from, patch })
      cursor = from + 1
    }

    const [first] = items
    const isKeptWhole = first ? 'count' in first && first.count === before.length : !before.length
    if (isKeptWhole && before.length === after.length) return undefined
    return { items, guard: fingerprint(before) }
  }
}

function partsOf(value: object): Iterable<unknown> {
  if (ArrayBuffer.isView(value)) return []
  return isCollection(value) ? value : Object.values(value)
}

function isAcyclic(value: unknown, known: Set<object>, depth: number): boolean {
  if (!isObject(value) || known.has(value)) return true
  if (depth > MAX_DEPTH) return false
  for (const part of partsOf(value)) if (!isAcyclic(part, known, depth + 1)) return false
  known.add(value)
  return true
}

function positionsByLabel(list: readonly unknown[]): Map<unknown, number> {
  const positions = new Map<unknown, number>()
  for (let index = list.length - 1; index >= 0; index--) positions.set(labelOf(list[index]), index)
  return positions
}

/** Objects as keys are told apart by identity, which a patch does not carry. */
function isPatchable(value: unknown): value is Map<unknown, unknown> | Set<unknown> {
  return isCollection(value) && ![...value.keys()].some(isObject)
}
