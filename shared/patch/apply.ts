import { getOwn, isObject, isPlainObject, setOwn, type PlainObject } from '../objects.js'
import { fingerprint } from './label.js'
import type { ListPatch, ObjectPatch, Patch } from './types.js'

/** The patch was not made for the value that it is applied to. */
export class PatchMismatch extends Error {
  constructor() {
    super('The patch does not fit the value.')
  }
}

/** Builds the new value. `before` is not changed, and its unchanged parts keep their identity. */
export function applyPatch(before: unknown, patch: Patch | undefined): unknown {
  if (!patch) return before
  if ('set' in patch) return patch.set
  if ('props' in patch && isPlainObject(before)) return patchObject(before, patch)
  if ('items' in patch && Array.isArray(before)) return patchList(before, patch)
  if ('entries' in patch && before instanceof Set) {
    return new Set(applyPatch([...before], patch.entries) as unknown[])
  }
  if ('entries' in patch && before instanceof Map) {
    return new Map(applyPatch([...before], patch.entries) as [unknown, unknown][])
  }
  throw new PatchMismatch()
}

function patchObject(before: PlainObject, { props, names }: ObjectPatch): PlainObject {
  const after = names ? withNames(before, applyPatch(Object.keys(before), names)) : { ...before }
  for (const name of Object.keys(props)) {
    const part = props[name]
    setOwn(after, name, isObject(part) ? applyPatch(getOwn(before, name), part as Patch) : part)
  }
  return after
}

function withNames(source: PlainObject, names: unknown): PlainObject {
  return Object.fromEntries((names as string[]).map((name) => [name, getOwn(source, name)]))
}

function patchList(before: unknown[], { items, guard }: ListPatch): unknown[] {
  if (guard !== fingerprint(before)) throw new PatchMismatch()
  // It starts as a copy, so that a run of rows which has not moved costs nothing more.
  const after = [...before]
  let length = 0
  for (const segment of items) {
    if ('add' in segment) {
      for (const item of segment.add) after[length++] = item
      continue
    }
    const { from } = segment
    const end = from + ('count' in segment ? segment.count : 1)
    if (!(from >= 0 && from <= end && end <= before.length)) throw new PatchMismatch()
    if ('patch' in segment) after[length++] = applyPatch(before[from], segment.patch)
    else if (from === length) length = end
    else for (let index = from; index < end; index++) after[length++] = before[index]
  }
  after.length = length
  return after
}
