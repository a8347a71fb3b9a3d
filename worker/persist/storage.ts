import type { Clock } from '../../shared/clock.js'
import { messageOf } from '../../shared/errors.js'
import { noop } from '../../shared/functions.js'
import { STORAGE_ERROR } from '../../shared/wire/errors.js'
import type { Disk, DiskChange, DiskKey, DiskRecord } from './disk.js'

/** A call that takes longer counts as failed, though it may still take effect. */
const HUNG_AFTER_MS = 10_000

type StorageProblem = 'unavailable' | 'slow' | 'full' | 'corrupt'

export class StorageError extends Error {
  override name = STORAGE_ERROR

  constructor(
    readonly problem: StorageProblem,
    message: string,
    cause?: unknown,
  ) {
    super(message, { cause })
  }
}

/** Whether a write failed because of its content, so that writes of other records may succeed. */
export function isRecordRejected(error: unknown): boolean {
  const { problem, cause } = error as StorageError
  return problem === 'full' || (cause as Error | null | undefined)?.name === 'DataCloneError'
}

/** Wraps a `Disk` so that each call gets a second try, a timeout, and only `StorageError`s. */
export class Storage implements Disk {
  /** Returns the key prefixes to evict so that a write might fit. */
  makeRoom: () => Promise<DiskKey[]> = async () => []
  readonly #name: string
  readonly #open: () => Disk
  readonly #clock: Clock
  readonly #onProblem: (error: StorageError) => void
  readonly #reported = new Set<string>()
  #disk: Disk | undefined
  #lastWrite: Promise<unknown> = Promise.resolve()

  constructor(
    name: string,
    open: () => Disk,
    clock: Clock,
    onProblem: (error: StorageError) => void,
  ) {
    this.#name = name
    this.#open = open
    this.#clock = clock
    this.#onProblem = onProblem
  }

  read(prefixes: DiskKey[]): Promise<DiskRecord[][]> {
    return this.#guard(this.#twice((disk) => disk.read(prefixes)))
  }

  keys(prefix?: DiskKey): Promise<unknown[]> {
    return this.#guard(this.#twice((disk) => disk.keys(prefix)))
  }

  /**
   * Writes take effect in order, retries included. On a full disk, evicts up to `evictions` times.
   */
  write(change: DiskChange, evictions = 1): Promise<void> {
    const write = async (): Promise<void> => {
      try {
        await this.#twice((disk) => disk.write(change))
      } catch (error) {
        const remove = isQuotaError(error) && evictions-- > 0 ? await this.makeRoom() : []
        if (remove.length === 0) throw error
        await this.#twice((disk) => disk.write({ remove }))
        await write()
      }
    }
    const written = this.#lastWrite.then(write)
    this.#lastWrite = written.catch(noop)
    return this.#guard(written)
  }

  /** Resolves when the writes so far have ended, well or not. */
  async settled(): Promise<void> {
    await this.#guard(this.#lastWrite)
  }

  /** Tells the app once of each kind of problem. */
  report(problem: StorageProblem, what: string, cause?: unknown): StorageError {
    const error = new StorageError(problem, `The database "${this.#name}" ${what}`, cause)
    if (!this.#reported.has(problem)) this.#onProblem(error)
    this.#reported.add(problem)
    return error
  }

  /** A browser may close a connection at any time, so a failure gets one more try on a new one. */
  async #twice<T>(task: (disk: Disk) => Promise<T>): Promise<T> {
    const disk = (this.#disk ??= this.#open())
    try {
      return await task(disk)
    } catch (error) {
      if (isQuotaError(error)) throw error
      if (this.#disk === disk) this.#disk = this.#open()
      return task(this.#disk)
    }
  }

  #guard<T>(task: Promise<T>): Promise<T> {
    return new Promise((resolve, reject) => {
      const cancel = this.#clock.after(HUNG_AFTER_MS, () =>
        reject(this.report('slow', `gave no answer in ${HUNG_AFTER_MS} ms.`)),
      )
      const fail = (cause: unknown): void =>
        reject(
          isQuotaError(cause)
            ? this.report('full', 'is out of space.', cause)
            : this.report('unavailable', `failed: ${messageOf(cause ?? 'no reason given')}`, cause),
        )
      void task.then(resolve, fail).finally(cancel)
    })
  }
}

function isQuotaError(error: unknown): boolean {
  return (error as Error | null | undefined)?.name === 'QuotaExceededError'
}
