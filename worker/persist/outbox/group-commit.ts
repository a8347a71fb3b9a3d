import { noop } from '../../../shared/functions.js'
import { mutationKeyOf, MUTATIONS, type MutationValue } from '../format.js'
import { isRecordRejected, type Storage } from '../storage.js'

/** Keeps one transaction well within the time after which the disk counts as hung. */
const RECORDS_AT_ONCE = 500

type Changes = Map<string, MutationValue | undefined>

/** Writes the outbox's changes of one tick in one transaction, in the order given. */
export class GroupCommit {
  readonly #storage: Storage
  #open: { changes: Changes; written: Promise<void> } | undefined
  #last: Promise<unknown> = Promise.resolve()
  /** The commit of the last group that filled up. Later groups wait for it. */
  #full: Promise<unknown> | undefined

  constructor(storage: Storage) {
    this.#storage = storage
  }

  /** Stores `value`, or deletes the record if it is `undefined`. */
  async write(id: string, value: MutationValue | undefined): Promise<void> {
    const { changes, written } = (this.#open ??= this.#begin())
    if (changes.set(id, value).size >= RECORDS_AT_ONCE) {
      this.#full = this.#last
      this.#open = undefined
    }
    try {
      await written
    } catch (error) {
      // One record that does not fit must not fail the others.
      if (changes.size === 1 || !isRecordRejected(error)) throw error
      await this.#commit(new Map([[id, changes.get(id)]]))
    }
  }

  async settled(): Promise<void> {
    await this.#last
  }

  #begin(): { changes: Changes; written: Promise<void> } {
    const changes: Changes = new Map()
    const written = Promise.resolve(this.#full).then(() => {
      if (this.#open?.changes === changes) this.#open = undefined
      return this.#commit(changes)
    })
    this.#last = written.catch(noop)
    return { changes, written }
  }

  #commit(changes: Changes): Promise<void> {
    const remove = [...changes.keys()].map((id) => [...MUTATIONS, id])
    const put = [...changes.values()].flatMap((value) =>
      value ? { key: mutationKeyOf(value), value } : [],
    )
    // Evict as many queries as it takes: unlike a mutation, they can be fetched again.
    return this.#storage.write({ remove, put }, Infinity)
  }
}
