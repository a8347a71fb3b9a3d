/**
 * A value that a page leaves in Web Storage for a later one. Unlike a message to a worker, it is
 * there as soon as it is written. Storage that is blocked or full is the same as none.
 */
export class StoredValue<T> {
  readonly #storage: () => Storage | undefined
  readonly #name: string

  constructor(storage: () => Storage | undefined, name: string) {
    this.#storage = storage
    this.#name = name
  }

  read(): T | undefined {
    return this.#use((storage) => JSON.parse(storage.getItem(this.#name) ?? 'null') ?? undefined)
  }

  write(value: () => T): void {
    this.#use((storage) => storage.setItem(this.#name, JSON.stringify(value())))
  }

  remove(): void {
    this.#use((storage) => storage.removeItem(this.#name))
  }

  #use<TResult>(act: (storage: Storage) => TResult): TResult | undefined {
    try {
      const storage = this.#storage()
      return storage && act(storage)
    } catch {
      return undefined
    }
  }
}
