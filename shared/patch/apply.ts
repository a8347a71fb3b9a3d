import { getOwn, isPlainObject, setOwn, type PlainObject } from '../objects.js'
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
  const patches = new Map(props)
  const after: PlainObject = {}
  for (const name of applyPatch(Object.keys(before), names) as string[]) {
    setOwn(after, name, applyPatch(getOwn(before, name), patches.get(name)))
  }
  return after
}

function patchList(before: unknown[], { items, guard }: ListPatch): unknown[] {
  if (guard !== fingerprint(before)) throw new PatchMismatch()
  const after: unknown[] = []
  for (const segment of items) {
    if ('add' in segment) {
      for (const item of segment.add) after.push(item)
      continue
    }
    const end = segment.from + ('count' in segment ? segment.count : 1)
    if (!(segment.from >= 0 && end <= before.length)) throw new PatchMismatch()
    if ('patch' in segment) after.push(applyPatch(before[segment.from], segment.patch))
    else for (let index = segment.from; index < end; index++) after.push(before[index])
  }
  return after
}
