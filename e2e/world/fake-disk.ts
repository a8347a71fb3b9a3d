import type { Disk, DiskChange, DiskKey, DiskRecord } from '../../worker/persist/disk.js'
import { clone } from './clone.js'
import type { Process } from './process.js'

type Operation = 'read' | 'keys' | 'write'

const startsWith = (key: DiskKey, prefix: DiskKey) => prefix.every((part, at) => key[at] === part)

/** Databases that outlive their workers. Transactions take time, and run in the order made. */
export class FakeDisks {
  readonly databases = new Map<string, DiskRecord[]>()
  /** The transactions that have taken effect. */
  readonly log: { operation: Operation; change?: DiskChange }[] = []
  latencyMs = () => 1
  /** Throw from it to fail a transaction. */
  fault: (operation: Operation, change?: DiskChange) => void = () => {}
  #queue: (() => void)[] = []
  #isHung = false

  /** Every record of every database whose key has `kind`. */
  all(kind: 'query' | 'mutation'): DiskRecord[] {
    return [...this.databases.values()].flat().filter(({ key }) => key[1] === kind)
  }

  hang(): void {
    this.#isHung = true
  }

  recover(): void {
    this.#isHung = false
    for (const transaction of this.#queue.splice(0)) transaction()
  }

  open(name: string, owner: Process): Disk {
    const records = () => this.databases.get(name) ?? []
    const matching = (prefix: DiskKey) => records().filter(({ key }) => startsWith(key, prefix))
    const run = <T>(operation: Operation, task: () => T, change?: DiskChange) =>
      new Promise<T>((resolve, reject) => {
        this.#queue.push(() => {
          if (owner.isDead) return
          try {
            this.fault(operation, change)
            this.databases.set(name, records())
            const result = clone(task())
            this.log.push({ operation, change })
            // A worker can die after a commit, without hearing of it.
            owner.clock.after(0, () => resolve(result))
          } catch (error) {
            owner.clock.after(0, () => reject(error))
          }
        })
        setTimeout(() => this.#isHung || this.#queue.shift()?.(), this.latencyMs())
      })

    return {
      read: (prefixes) => run('read', () => prefixes.map(matching)),
      keys: (prefix = []) => run('keys', () => matching(prefix).map(({ key }) => key)),
      write: (change) => {
        const { remove = [], removeKeys = [], put = [] } = clone(change)
        const exact = new Set([...removeKeys, ...put.map(({ key }) => key)].map(String))
        const stays = ({ key }: DiskRecord) =>
          !exact.has(String(key)) && !remove.some((prefix) => startsWith(key, prefix))
        return run(
          'write',
          () => void this.databases.set(name, [...records().filter(stays), ...put]),
          change,
        )
      },
    }
  }
}
