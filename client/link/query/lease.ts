import type { LeaseEvent } from '../../../shared/wire/protocol.js'
import { TabFunctions } from '../tab-functions.js'
import { describeChange } from './predictions.js'
import { refuse } from './replica-departure.js'
import type { Replica } from './replica.js'

/**
 * Runs a shared query's function when the worker leases an attempt to this tab, and sends the
 * result.
 */
export class Lease {
  readonly functions: TabFunctions
  readonly #replica: Replica
  /**
   * True if the worker will store the result unaltered: no layers apply, and no pages are reused.
   */
  #isPlain = false
  /** For an attempt that adds a page: the query's count of updates when it began. */
  #addsPageTo: number | undefined
  #workersLost = 0

  constructor(replica: Replica) {
    const { ref, wire, holder, key } = replica
    this.#replica = replica
    this.functions = new TabFunctions(
      ref,
      wire,
      (attempt) => holder.run(attempt),
      (lease, outcome) => {
        if (outcome.ok) this.#sendResult(lease, outcome.data)
        else wire.errors.warnIfDamaged(key, outcome.error, true)
      },
    )
  }

  handle(event: LeaseEvent): void {
    if (event.type === 'run') {
      const { fetchMore, untilUnchanged } = event.fetchMeta ?? {}
      this.#isPlain = !untilUnchanged && !event.hasLayers
      this.#addsPageTo = fetchMore && this.#replica.pending.head.state.dataUpdateCount
    }
    this.functions.handle(event)
  }

  /** Drops the kept result. Call once the worker has applied all of the query's commands. */
  acknowledge(): void {
    if (this.functions.lastOutcome?.ok) this.functions.lastOutcome = undefined
  }

  lost(): void {
    this.#workersLost++
    this.functions.abort()
  }

  /** The result shows at once, unless the worker may be about to refuse or alter it. */
  #sendResult(lease: number, data: unknown): void {
    const replica = this.#replica
    const { dataUpdateCount } = replica.pending.head.state
    const isShown =
      this.#isPlain &&
      (this.#addsPageTo ?? dataUpdateCount) === dataUpdateCount &&
      replica.lastChange <= replica.wire.commands.applied
    try {
      const workersLost = this.#workersLost
      replica.ownWriter.result(lease, data, isShown, () => workersLost === this.#workersLost)
    } catch (problem) {
      refuse(replica, problem, Promise.resolve(data))
    }
    if (isShown) replica.show(describeChange('success', replica.state))
  }
}
