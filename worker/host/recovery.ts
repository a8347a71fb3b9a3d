import type { CancelTimer } from '../../shared/clock.js'
import { noop } from '../../shared/functions.js'
import type { Locks } from '../../shared/wire/locks.js'
import type { SharedEntry } from '../cache/shared-entry.js'
import { sortScopes } from '../session/worker-job.js'
import type { Partition } from './partition.js'

/** How long the others wait for a tab that lives but does not come back, such as a frozen one. */
const RECOVERY_DEADLINE_MS = 2000

/**
 * Blocks a new worker until the previous worker's tabs have reconnected with their query data.
 * Otherwise the first tab back could write over data of which a slower one holds the only current
 * copy.
 */
export class Recovery {
  /** Resolves once it is known who to wait for. No tab may be welcomed before. */
  readonly ready: Promise<void>
  readonly #partition: Partition
  readonly #missing = new Set<string>()
  readonly #ended = new AbortController()
  readonly #cancelDeadline: CancelTimer

  /** Each living tab holds a lock whose name is `prefix` and its id. */
  constructor(partition: Partition, locks: Locks, prefix: string) {
    this.#partition = partition
    partition.isRecovering = true
    partition.turns.holdAllBack()
    this.#cancelDeadline = partition.clock.after(RECOVERY_DEADLINE_MS, () => this.end())
    const awaitHolders = (names: string[]): void => {
      for (const name of names.filter((one) => one.startsWith(prefix))) {
        const tabId = name.slice(prefix.length)
        this.#missing.add(tabId)
        locks.whenFree(name, this.#ended.signal, () => this.stopWaitingFor(tabId))
      }
    }
    this.ready = locks
      .held()
      .then(awaitHolders, noop)
      .then(() => void (this.#missing.size === 0 && this.end()))
  }

  /** Stops waiting for a tab, which has reconnected or is gone for good. */
  stopWaitingFor(tabId: string): void {
    if (this.#missing.delete(tabId) && this.#missing.size === 0) this.end()
  }

  end(): void {
    if (this.#ended.signal.aborted) return
    // The default reason is an error, whose stack would keep the first tab's session alive.
    this.#ended.abort('ended')
    this.#cancelDeadline()
    resume(this.#partition)
  }
}

function resume(partition: Partition): void {
  partition.isRecovering = false
  sortScopes(partition.scopes)
  const orphans = partition.cache
    .findAll({})
    .filter((entry) => reassignOptimisticWrites(partition, entry))
  partition.turns.letAllGo()
  partition.invalidate(orphans)
  partition.store?.reconsider()
  for (const tab of partition.tabs) tab.sender.schedule()
}

/**
 * Hands the entry's optimistic writes to the sessions of the tabs that made them. Returns whether
 * any is from a tab that did not come back.
 */
function reassignOptimisticWrites(partition: Partition, entry: SharedEntry): boolean {
  let isOrphan = false
  for (const id of entry.history.optimisticWriters) {
    const writer = [...partition.tabs].find((tab) => tab.id === id)
    if (writer?.writes.isMutating) writer.writes.addOptimisticWrite(entry)
    else entry.history.deleteOptimisticWriter(id)
    writer?.writes.resume(entry)
    isOrphan ||= !writer
  }
  return isOrphan
}
