import type { LongList } from './long-lists.js'

/**
 * Lets instances of one class cross between tabs and the worker. Without `encode` and `decode`, an
 * instance's own fields are copied and its prototype is restored, which suits most error classes.
 */
export interface Codec<TInstance extends object = object, TEncoded = unknown> {
  /** The same in every tab and the worker. A class's own name does not survive minifying. */
  name: string
  /** The class whose instances this codec carries. */
  type: abstract new (...args: never[]) => TInstance
  /** Turns an instance into a value that can cross. */
  encode?(instance: TInstance): TEncoded
  /** Makes an instance from what `encode` returned. */
  decode?(encoded: TEncoded): TInstance
}

/** Starts the names of the codecs that need no registering. */
export const BUILT_IN_CODEC = 'tabquery.'

/** Stands in a packed value for an instance that structured clone would damage. */
export interface Box {
  codec?: string
  isError?: boolean
  /** A codec's encoded form, or else the instance's fields. */
  content: unknown
  /** Those of the fields that are not enumerable. */
  hidden?: string[]
}

/** A value that is safe to post. Cloning keeps `boxes` pointing into `value`. */
export interface Packed {
  value: unknown
  boxes?: Box[]
  /** Set only if the list can be cut up: nothing in the value is boxed or referred to twice. */
  hasLongList?: true
  /** Set if a field was left out or a class was lost, for want of a codec. */
  isDamaged?: true
}

export interface PackedPatch extends Packed {
  /** The long lists that were taken out of `value`. */
  lists?: LongList[]
}

/** An instance whose codec only the tabs have. The worker keeps it and passes it on. */
export class Opaque {
  constructor(
    readonly codec: string,
    readonly content: unknown,
  ) {}
}

/** The codecs of errors that arrived where their class is not registered. */
export const foreignErrorCodecs = new WeakMap<object, string>()

export class Unshareable extends Error {
  /** Filled in from the inside out, as the error travels up. */
  readonly path: string[] = []

  /** For example: "data.items.3.save is a function". */
  describe(root: string): string {
    const shown = this.path.length > 12 ? [...this.path.slice(0, 12), '…'] : this.path
    return `${[root, ...shown].join('.')} ${this.message}`
  }
}
