import { isList, isObject, isPlainArray, isPlainObject, setOwn } from '../objects.js'
import type { PlainObject } from '../objects.js'
import { isCollection } from '../patch/equal.js'
import { BUILT_IN_CODEC, foreignErrorCodecs, Opaque, Unshareable } from './codec.js'
import type { Box, Codec, Packed, PackedPatch } from './codec.js'
import type { HostTypes } from './host-types.js'
import { cutLongLists, LONG_LIST_LENGTH } from './long-lists.js'

/** Browsers clone by recursion, and a worker's stack is small. */
export const MAX_VALUE_DEPTH = 500

/** Read from any error, though they may be inherited or not enumerable. */
const STANDARD_ERROR_FIELDS = ['name', 'message', 'stack', 'cause', 'errors']

/** Marks an instance while its codec's form is packed: `decode` could not close a cycle. */
const ENCODING = Symbol()

/** On its own, or with its UUID inside a text such as HTML or CSS. */
const BLOB_URL = /^blob:\S+$|blob:\S{1,300}[\da-f]{8}-[\da-f]{4}-/

/**
 * `strict` refuses a value of which any part cannot cross, and `lenient` leaves such parts out.
 * `portable` also refuses a `blob:` URL, which dies with the tab that made it.
 */
export type Strictness = 'portable' | 'strict' | 'lenient'

/**
 * Copies values into a form that `postMessage` is sure to take. The copy turns a Proxy into plain
 * data, and is not affected by what the app does before the message leaves.
 */
export class Packer {
  readonly #codecs: ReadonlyMap<unknown, Codec>
  readonly #hostTypes: HostTypes
  readonly #isLenient: boolean
  readonly #refusesBlobUrls: boolean
  readonly #copies = new Map<object, unknown>()
  readonly #boxes: Box[] = []
  #hasLongList = false
  #hasRepeats = false
  #isDamaged = false

  constructor(
    codecsByPrototype: ReadonlyMap<unknown, Codec>,
    hostTypes: HostTypes,
    strictness: Strictness,
  ) {
    this.#hostTypes = hostTypes
    this.#codecs = codecsByPrototype
    this.#isLenient = strictness === 'lenient'
    this.#refusesBlobUrls = strictness === 'portable'
  }

  pack(root: unknown): Packed {
    const value = this.#isLenient ? this.#copyThrown(root, 0) : this.#copy(root, 0)
    // A class with a codec of the app's crosses as the app has chosen, whatever that leaves out.
    if (this.#isDamaged && !(this.#boxes[0] === value && isOwnCodec(this.#boxes[0]))) {
      return { value, boxes: this.#boxes, isDamaged: true }
    }
    if (this.#boxes.length > 0) return { value, boxes: this.#boxes }
    return this.#hasLongList && !this.#hasRepeats ? { value, hasLongList: true } : { value }
  }

  /**
   * Equals `pack` followed by `cutLongLists`, without copying the rows in between. Throws, or
   * returns `undefined`, if the value needs a box or holds an object twice.
   */
  packInSlices(root: unknown): PackedPatch | undefined {
    const copies = this.#copies
    const { value: rest, lists } = cutLongLists(root, {
      opening: (container) => {
        const { size } = copies
        if (copies.set(container, ENCODING).size === size) throw new Unshareable('is repeated')
      },
      // In place: an array from `map` may count as sparse, which takes twice as long to clone.
      leaves: (values) => {
        for (let at = 0; at < values.length; at++)
          values[at] = this.#copy(values[at], MAX_VALUE_DEPTH / 2)
        return values
      },
    })
    const value = this.#copy(rest, 0)
    return this.#hasRepeats || this.#boxes.length > 0 ? undefined : { value, lists }
  }

  #copy(value: unknown, depth: number): unknown {
    if (typeof value === 'function' || typeof value === 'symbol') {
      throw new Unshareable(`is a ${typeof value}`)
    }
    if (typeof value === 'string') {
      if (this.#refusesBlobUrls && value.includes('blob:') && BLOB_URL.test(value)) {
        throw new Unshareable('holds a blob: URL')
      }
      return value
    }
    if (!isObject(value)) return value
    const known = this.#copies.get(value)
    if (known === ENCODING) throw new Unshareable('closes a cycle through a codec')
    this.#hasRepeats ||= known !== undefined
    if (known) return known
    if (depth > MAX_VALUE_DEPTH) throw new Unshareable(`is over ${MAX_VALUE_DEPTH} levels deep`)

    if (isPlainObject(value)) return this.#fill(this.#remember(value, {}), value, depth)
    try {
      if (isPlainArray(value)) return this.#copyArray(value, depth)
      if (isCollection(value)) return this.#copyCollection(value, depth)
      return this.#copyInstance(value, depth)
    } catch (error) {
      // A lenient packer goes on, and must not take the unfinished copy for a whole one.
      this.#copies.delete(value)
      throw error
    }
  }

  #copyArray(source: unknown[], depth: number): unknown {
    const { length } = source
    this.#hasLongList ||= length > LONG_LIST_LENGTH
    if (!isList(source)) return this.#fill(this.#remember(source, new Array(length)), source, depth)
    const list = this.#remember(source, [] as unknown[])
    for (let at = 0; at < length; at++) list.push(this.#copyPart(source, at, depth))
    return list
  }

  #copyCollection(source: Map<unknown, unknown> | Set<unknown>, depth: number): unknown {
    const copy = this.#remember(source, source instanceof Map ? new Map() : new Set())
    for (const entry of this.#copy([...source], depth) as [unknown, unknown][]) {
      if (copy instanceof Map) copy.set(...entry)
      else copy.add(entry)
    }
    return copy
  }

  #copyInstance(value: object, depth: number): unknown {
    if (value instanceof Opaque) {
      const box = this.#remember<Box>(value, { codec: value.codec, content: undefined })
      this.#boxes.push(box)
      box.content = this.#copy(value.content, depth + 1)
      return box
    }
    const codec = this.#codecs.get(Object.getPrototypeOf(value))
    if (codec?.encode) {
      this.#copies.set(value, ENCODING)
      const box = { codec: codec.name, content: this.#copy(codec.encode(value), depth + 1) }
      this.#boxes.push(box)
      return this.#remember(value, box)
    }
    const codecName = foreignErrorCodecs.get(value) ?? codec?.name
    if (codecName) return this.#boxFields(value, codecName, depth)

    const refusal = this.#hostTypes.refusalOf(value)
    if (refusal) throw new Unshareable(refusal)
    const clone = cloneIntact(value)
    if (clone) {
      this.#hostTypes.sending(value)
      return this.#remember(value, clone)
    }
    if (this.#isLenient && value instanceof Error) return this.#boxFields(value, undefined, depth)
    throw new Unshareable(`is an instance of ${value.constructor?.name} and has no codec`)
  }

  /**
   * Whatever was thrown must be sent, so an object that cannot be copied is reduced to its fields.
   */
  #copyThrown(value: unknown, depth: number): unknown {
    try {
      return this.#copy(value, depth)
    } catch (error) {
      if (depth > MAX_VALUE_DEPTH) throw error
      this.#isDamaged = true
      return isObject(value) ? this.#boxFields(value, undefined, depth) : String(value)
    }
  }

  #boxFields(value: object, codec: string | undefined, depth: number): Box {
    const isError = value instanceof Error
    this.#isDamaged ||= !codec
    // `status` is a getter on a thrown Response, and on some libraries' errors.
    const wanted = isError || !codec ? [...STANDARD_ERROR_FIELDS, 'status'] : []
    const own = Object.keys(value)
    const others = wanted.filter((name) => name in value && !own.includes(name))
    const hidden = isError ? others : undefined
    const box = this.#remember(value, { codec, isError, hidden, content: {} })
    this.#boxes.push(box)
    this.#fill(box.content, value, depth, [...others, ...own])
    return box
  }

  #fill(
    copy: object,
    source: object,
    depth: number,
    names: Iterable<string> = Object.keys(source),
  ): object {
    for (const name of names) {
      try {
        setOwn(copy, name, this.#copyPart(source, name, depth))
      } catch (error) {
        if (!this.#isLenient) throw error
        this.#isDamaged = true
      }
    }
    return copy
  }

  #copyPart(source: object, name: string | number, depth: number): unknown {
    try {
      const part = (source as PlainObject)[name]
      const isCause = this.#isLenient && name === 'cause'
      return isCause ? this.#copyThrown(part, depth + 1) : this.#copy(part, depth + 1)
    } catch (error) {
      const problem = error instanceof Unshareable ? error : new Unshareable(`threw ${error}`)
      problem.path.unshift(String(name))
      throw problem
    }
  }

  #remember<T>(original: object, copy: T): T {
    this.#copies.set(original, copy)
    return copy
  }
}

function isOwnCodec(box: Box | undefined): boolean {
  return box?.codec !== undefined && !box.codec.startsWith(BUILT_IN_CODEC)
}

/** A clone of a Date, a Blob, a typed array and the like. Nothing if cloning loses the class. */
function cloneIntact(value: object): object | undefined {
  const prototype: unknown = Object.getPrototypeOf(value)
  try {
    const clone = prototype === Date.prototype ? new Date(+value) : structuredClone(value)
    return Object.getPrototypeOf(clone) === prototype ? clone : undefined
  } catch {
    return undefined
  }
}
