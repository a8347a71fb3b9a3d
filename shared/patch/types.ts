/** How to get a new value from an old one. */
export type Patch = Replacement | ObjectPatch | ListPatch | CollectionPatch

interface Replacement {
  set: unknown
}

export interface ObjectPatch {
  /** For each property that changes: its patch, or its new value if that is no object. */
  props: Record<string, unknown>
  /** Turns the old list of property names into the new one, where they differ. */
  names?: Patch
}

export interface ListPatch {
  /** The new list, from left to right. */
  items: Segment[]
  /** The old list's `fingerprint`. */
  guard: number
}

export type Segment =
  { from: number; count: number } | { from: number; patch: Patch } | { add: unknown[] }

/** For a `Map` or `Set`: a patch to the list of its entries. */
interface CollectionPatch {
  entries: Patch
}
