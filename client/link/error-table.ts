import { describeKey, type Key } from '../../shared/keys.js'
import { isObject } from '../../shared/objects.js'
import type { WireError } from '../../shared/wire/protocol.js'
import type { Serializer } from '../../shared/wire/serializer.js'
import { isDevelopment, type Process } from '../core/development.js'

declare const process: Process

/** Maps errors to ids and back, so that a tab gets back the very instance that it threw. */
export class ErrorTable {
  readonly #serializer: Serializer
  readonly #byId = new Map<number, WeakRef<object>>()
  readonly #ids = new WeakMap<object, number>()
  readonly #collected = new FinalizationRegistry<number>((id) => {
    if (!this.#byId.get(id)?.deref()) this.#byId.delete(id)
  })
  /** The errors that lost their class or a field in transit, and where each was thrown. */
  readonly #damaged = new WeakMap<object, WireError['damagedIn']>()
  #warned: Set<string> | undefined
  #lastId = 0

  constructor(serializer: Serializer) {
    this.#serializer = serializer
  }

  /** The caller keeps `error` alive until the worker has answered. */
  readonly encode = (error: unknown): WireError => {
    const packed = this.#serializer.packLoosely(error)
    if (!isObject(error)) return { id: 0, packed }
    const damagedIn = this.#damaged.get(error) ?? (packed.isDamaged && 'tab')
    return { id: this.#ids.get(error) ?? this.#remember(++this.#lastId, error), packed, damagedIn }
  }

  readonly decode = ({ id, packed, damagedIn }: WireError): unknown => {
    const known = this.#byId.get(id)?.deref()
    if (known) return known
    const error = this.#serializer.unpackLoosely(packed)
    if (id !== 0 && isObject(error)) this.#remember(id, error)
    if (damagedIn && isObject(error)) this.#damaged.set(error, damagedIn)
    return error
  }

  /** Whether `error` was thrown in another tab, and lost its class or a field in transit. */
  isDamaged(error: unknown): boolean {
    return this.#damaged.get(error as object) === 'tab'
  }

  /**
   * In development, warns once per class of an error that cannot be serialized whole. `isOwn` is
   * true if this tab threw it. Otherwise only the worker's errors are reported.
   */
  warnIfDamaged(key: Key | undefined, error: unknown, isOwn: boolean): void {
    if (isDevelopment && process.env.NODE_ENV !== 'production' && isObject(error)) {
      const isDamaged = isOwn
        ? this.#serializer.packLoosely(error).isDamaged
        : this.#damaged.get(error) === 'worker'
      const name = String(isOwn ? error.constructor?.name : (error as Error).name)
      if (!isDamaged || this.#warned?.has(name)) return
      ;(this.#warned ??= new Set()).add(name)
      console.warn(
        `tabquery: the ${name} that ${describeKey(key)} threw cannot cross whole, so ` +
          (isOwn
            ? 'each other tab makes a request for its own'
            : 'it has lost its class or a field') +
          '. Register a codec for its class.',
      )
    }
  }

  /** Forgets the ids of the last worker's errors, since the next one numbers from -1 down again. */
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
