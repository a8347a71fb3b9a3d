import { CancelledError } from '../errors.js'
import type { Key } from '../keys.js'
import { diff } from '../patch/diff.js'
import type { Patch } from '../patch/types.js'
import { checkCodecs } from './check-codecs.js'
import { BUILT_IN_CODEC, Unshareable, type Codec, type Packed, type PackedPatch } from './codec.js'
import { OutcomeUnknownError } from './errors.js'
import { HostTypes } from './host-types.js'
import { cutLongLists, hasLongList, restoreLongLists } from './long-lists.js'
import { Packer, type Strictness } from './pack.js'
import { unpack } from './unpack.js'

/** Structured clone knows most of these, but drops their own fields. */
const BUILT_IN_ERRORS = {
  Error,
  AggregateError,
  EvalError,
  RangeError,
  ReferenceError,
  SyntaxError,
  TypeError,
  URIError,
  CancelledError,
  OutcomeUnknownError,
}

/** Packs and unpacks everything of an app's that crosses the port. */
export class Serializer {
  readonly #byName = new Map<string, Codec>()
  readonly #byPrototype = new Map<unknown, Codec>()
  readonly #hostTypes = new HostTypes()
  /** True in the worker, which passes on instances whose codec it lacks, and any `blob:` URL. */
  readonly #keepsUnknown: boolean

  constructor(codecs: readonly Codec[] = [], { keepsUnknown = false } = {}) {
    this.#keepsUnknown = keepsUnknown
    checkCodecs(codecs)
    const builtIn = Object.entries(BUILT_IN_ERRORS).map(([name, type]): Codec => ({
      name: BUILT_IN_CODEC + name,
      type,
    }))
    for (const codec of [...builtIn, ...codecs]) {
      this.#byName.set(codec.name, codec)
      this.#byPrototype.set(codec.type.prototype, codec)
    }
  }

  /** Throws `Unshareable` if any part would not arrive as it is. */
  pack(value: unknown, strictness: Strictness = 'strict'): Packed {
    try {
      return new Packer(this.#byPrototype, this.#hostTypes, strictness).pack(value)
    } catch (error) {
      throw error instanceof Unshareable ? error : new Unshareable(`threw ${error}`)
    }
  }

  /** For errors and `meta`. It never throws, and leaves out the fields that cannot cross. */
  packLoosely(value: unknown): Packed {
    try {
      return new Packer(this.#byPrototype, this.#hostTypes, 'lenient').pack(value)
    } catch {
      return { value: 'A value that could not be read.', isDamaged: true }
    }
  }

  /** A key that cannot cross as it is crosses as its JSON, which is all its identity rests on. */
  packKey(key: Key): Packed {
    if (key.every((part) => typeof part === 'string' || typeof part === 'number'))
      return { value: [...key] }
    try {
      return this.pack(key)
    } catch {
      return { value: JSON.parse(JSON.stringify(key)) }
    }
  }

  /** The patch from `before` to `after`, or nothing if they are equal. Throws like `pack`. */
  packChange(before: unknown, after: unknown): PackedPatch | undefined {
    const strictness = this.#keepsUnknown ? 'strict' : 'portable'
    try {
      const patch = diff(before, after)
      const isWhole = patch && 'set' in patch
      const sliced = isWhole && hasLongList(after) && this.#packInSlices(patch, strictness)
      if (sliced) return sliced
      const packed = patch && this.pack(patch, strictness)
      return packed?.hasLongList ? cutLongLists(packed.value) : packed
    } catch {
      // Either this throws with a path into the data, not into the patch, or the value fits whole.
      const { value, boxes } = this.pack(after, strictness)
      return { value: { set: value }, boxes }
    }
  }

  /**
   * Call when a message could not be read. Refuses from then on the classes that may be the cause.
   */
  refuseSuspects(): void {
    this.#hostTypes.refuseSent()
  }

  unpack(packed: Packed): unknown {
    return unpack(packed, this.#byName, this.#keepsUnknown)
  }

  /** Never throws, even if a codec is missing or fails. */
  unpackLoosely(packed: Packed): unknown {
    try {
      return unpack(packed, this.#byName, true)
    } catch (decodeError) {
      return decodeError
    }
  }

  /**
   * Unpacks in place, and only once: a patch may occur twice in a batch, and the app gets its
   * parts.
   */
  unpackChange(packed: PackedPatch | undefined): Patch | undefined {
    if (!packed) return undefined
    restoreLongLists(packed.value, packed.lists ?? [])
    const patch = this.unpack(packed) as Patch
    packed.lists = packed.boxes = undefined
    return patch
  }

  #packInSlices(patch: unknown, strictness: Strictness): PackedPatch | undefined {
    try {
      return new Packer(this.#byPrototype, this.#hostTypes, strictness).packInSlices(patch)
    } catch {
      return undefined
    }
  }
}
