import { createStore, promisifyRequest } from 'idb-keyval'
import { noop } from '../../shared/functions.js'
import type { Disk, DiskKey } from './disk.js'

const STORE_NAME = 'records'

/** Every part of our keys is a string or a number, and an array sorts after both. */
function startingWith(prefix: DiskKey): IDBKeyRange {
  return IDBKeyRange.bound(prefix, [...prefix, []])
}

/** A request's error reaches its transaction before `error` is set, so only the abort tells why. */
function committed(transaction: IDBTransaction): Promise<void> {
  return new Promise((resolve, reject) => {
    transaction.oncomplete = () => resolve()
    transaction.onabort = () => reject(transaction.error)
  })
}

export function openIdbDisk(databaseName: string): Disk {
  const useStore = createStore(databaseName, STORE_NAME)
  let last: Promise<unknown> = Promise.resolve()
  // One at a time, and never with `commit()`. Otherwise WebKit's database can hang until the tab is
  // closed, if the worker ends during a transaction.
  const use = <T>(mode: IDBTransactionMode, task: (store: IDBObjectStore) => Promise<T>) => {
    const turn = last.then(() =>
      useStore(mode, (store) => {
        const { db } = store.transaction
        // Otherwise this connection would block whoever deletes the database.
        db.onversionchange = () => db.close()
        return task(store)
      }),
    )
    last = turn.catch(noop)
    return turn
  }

  return {
    read: (prefixes) =>
      use('readonly', (store) =>
        Promise.all(
          prefixes.map(startingWith).map(async (range) => {
            const [keys, values] = await Promise.all([
              promisifyRequest(store.getAllKeys(range)),
              promisifyRequest(store.getAll(range)),
            ])
            return keys.map((key, at) => ({ key: key as DiskKey, value: values[at] }))
          }),
        ),
      ),
    keys: (prefix) =>
      use('readonly', (store) =>
        promisifyRequest(store.getAllKeys(prefix && startingWith(prefix))),
      ),
    write: ({ remove = [], removeKeys = [], put = [] }) =>
      use('readwrite', (store) => {
        try {
          for (const prefix of remove) store.delete(startingWith(prefix))
          for (const key of removeKeys) store.delete(key as IDBValidKey)
          for (const { key, value } of put) store.put(value, key)
        } catch (error) {
          store.transaction.abort()
          throw error
        }
        return committed(store.transaction)
      }),
  }
}
