import { isObject } from '../../shared/objects.js'
import type { WireError } from '../../shared/wire/protocol.js'
import type { Serializer } from '../../shared/wire/serializer.js'

/** Keeps one instance per error in this tab: the very one, if the tab threw it. */
export class ErrorTable {
  readonly #serializer: Serializer
  readonly #byId = new Map<number, WeakRef<object>>()
  readonly #ids = new WeakMap<object, number>()
  readonly #collected = new FinalizationRegistry<number>((id) => {
    if (!this.#byId.get(id)?.deref()) this.#byId.delete(id)
  })
  #lastId = 0

  constructor(serializer: Serializer) {
    this.#serializer = serializer
  }

  /** The caller keeps `error` alive until the worker has answered. */
  readonly encode = (error: unknown): WireError => {
    const packed = this.#serializer.packLoosely(error)
    if (!isObject(error)) return { id: 0, packed }
    return { id: this.#ids.get(error) ?? this.#remember(++this.#lastId, error), packed }
  }

  readonly decode = ({ id, packed }: WireError): unknown => {
    const known = this.#byId.get(id)?.deref()
    if (known) return known
    const error = this.#serializer.unpackLoosely(packed)
    if (id !== 0 && isObject(error)) this.#remember(id, error)
    return error
  }

  /** Each worker numbers its own errors from -1 down. */
  forgetWorker(): void {
    for (const [id, reference] of this.#byId) {
      if (id < 0 && this.#byId.delete(id)) this.#ids.delete(reference.deref() ?? this)
    }
  }

  #remember(id: number, error: object): number {
    this.#byId.set(id, new WeakRef(error))
    this.#ids.set(error, id)
    this.#collected.register(error, id)
    return id
  }
}
