export interface StoredRecord {
  key: (string | number)[]
  value: unknown
}

const STORE = 'records'

function resultOf<T>(request: IDBRequest<T>): Promise<T> {
  return new Promise((resolve, reject) => {
    request.onsuccess = () => resolve(request.result)
    request.onerror = () => reject(request.error)
  })
}

/** One partition's database, reached as docs/architecture.md describes it and past the library. */
export class Database {
  readonly #name: string

  constructor(partition = '') {
    this.#name = `tabquery:notes:${partition}`
  }

  async read(): Promise<StoredRecord[]> {
    const db = await this.#open()
    const store = db.transaction(STORE).objectStore(STORE)
    const found = Promise.all([resultOf(store.getAllKeys()), resultOf(store.getAll())])
    db.close()
    const [keys, values] = await found
    return keys.map((key, at) => ({ key: key as StoredRecord['key'], value: values[at] }))
  }

  async write(records: StoredRecord[]): Promise<void> {
    const db = await this.#open()
    const transaction = db.transaction(STORE, 'readwrite')
    for (const { key, value } of records) transaction.objectStore(STORE).put(value, key)
    await new Promise((resolve) => (transaction.oncomplete = resolve))
    db.close()
  }

  async upgrade(): Promise<void> {
    ;(await this.#open(2)).close()
  }

  /** Every open waits behind an upgrade that is blocked. Gives how to end that. */
  async blockOpening(): Promise<() => void> {
    const blocker = await this.#open()
    void this.upgrade()
    await new Promise((resolve) => (blocker.onversionchange = resolve))
    return () => blocker.close()
  }

  #open(version?: number): Promise<IDBDatabase> {
    const request = indexedDB.open(this.#name, version)
    request.onupgradeneeded = ({ oldVersion }) =>
      oldVersion === 0 && request.result.createObjectStore(STORE)
    return resultOf(request)
  }
}
