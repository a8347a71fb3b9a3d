import { knowsClear, REMEMBERED_CLEARS } from '../../shared/wire/clears.js'
import type { Clear, PartitionState, Reading } from '../../shared/wire/protocol.js'
import { haveSameClear, shifted } from '../host/clear-ids.js'
import { clearPartition } from '../host/logout.js'
import type { Partition } from '../host/partition.js'

/** A longer apparent latency is put down to a change of the system date, and ignored. */
const MAX_LATENCY_MS = 1000
/** A worker that starts this soon still finds the outbox's receipts for what was sent meanwhile. */
const RESTART_MS = 200

/**
 * Converts one tab's times to the worker's steady clock, and decides whether what the tab sends
 * predates the last `clear()`. An epoch is the id of the last clear that the tab knew of.
 */
export class TabTime {
  /**
   * True if the tab was disconnected for so long before this worker started that both may have
   * missed a mutation that another worker sent.
   */
  hasGap = false
  /** As `hasGap`, but counts from the tab's last batch, since it may have been frozen after that. */
  mayHaveGap = false
  readonly #partition: Partition
  /** How far the worker's steady clock is ahead of the tab's. It is 0 unless the date was set. */
  #skewMs = 0
  #bornAt: number
  /** The partition's `changedAt` when the tab connected. */
  readonly #changedBefore: number
  /** The last clear when the tab connected: the epoch of what it sends before its first batch. */
  readonly #firstEpoch: string
  #lastCalledAt = 0
  /** The partition state that the tab had when it connected. */
  #brought: PartitionState = { clearedAt: 0 }

  /** For each clear that the tab has reported: the ids of those that it had acted on before. */
  readonly #earlier = new Map<string, string[]>()

  constructor(partition: Partition) {
    this.#partition = partition
    this.#bornAt = partition.clock.steady()
    this.#changedBefore = partition.changedAt
    this.#firstEpoch = partition.state.clear?.id ?? ''
  }

  /** The earliest steady-clock time that anything the tab sends from now on may date from. */
  get since(): number {
    return Math.max(this.#bornAt, this.#partition.state.clear?.time ?? 0)
  }

  /** Whether the query data and `env` that the tab reconnected with predate the last clear. */
  broughtCleared(since?: number): boolean {
    return this.predates(this.#brought.clear?.id ?? '', since)
  }

  sync([date, steady]: Reading): void {
    const { clock } = this.#partition
    const now = clock.steady()
    const latencyMs = clock.now() - date
    const skewMs = now - steady - (latencyMs >= 0 && latencyMs < MAX_LATENCY_MS ? latencyMs : 0)
    // The two readings above can fall in different milliseconds.
    if (Number.isFinite(skewMs)) this.#skewMs = Math.abs(skewMs) > 1 ? skewMs : 0
  }

  fromTab(time: number): number {
    return Math.min(time + this.#skewMs, this.#partition.clock.steady() + 0.5)
  }

  /** As `fromTab`, but strictly increasing, so that the tab's mutations keep their order. */
  calledAt(time: number): number {
    return (this.#lastCalledAt = Math.max(this.fromTab(time), this.#lastCalledAt + 0.001))
  }

  /** Records the state that a connecting tab brings, and returns it on the worker's clock. */
  introduce(
    partitionState: PartitionState,
    bornAt: number,
    awayMs = 0,
    silentMs = 0,
  ): PartitionState {
    const { clock, startedAt } = this.#partition
    const isGap = (ms: number): boolean => startedAt - (clock.steady() - ms) > RESTART_MS
    this.hasGap = isGap(awayMs)
    this.mayHaveGap = this.hasGap || isGap(silentMs)
    if (partitionState.clear)
      this.#earlier.set(partitionState.clear.id, partitionState.clear.earlier)
    this.#bornAt = this.fromTab(bornAt) - 0.5
    return (this.#brought = shifted(partitionState, this.#skewMs))
  }

  /** Passes on a clear that the tab has made, or has heard of. */
  clear({ id, time, earlier }: Clear): void {
    this.#earlier.set(id, earlier)
    if (this.#earlier.size > REMEMBERED_CLEARS)
      this.#earlier.delete(this.#earlier.keys().next().value!)
    const news = { id, time: this.fromTab(time), earlier }
    clearPartition(this.#partition, news)
    const { clear } = this.#partition.state
    // The clear applies to this tab whatever the clocks say: a frozen tab misses date changes.
    if (clear && knowsClear(clear, id) && news.time > this.#bornAt)
      this.#bornAt = Math.min(this.#bornAt, clear.time - 0.5)
  }

  /**
   * For a request that the tab began at `time`, before it connected: whether the partition has had
   * a clear, or another change that outdates results, since then.
   */
  changeSince(time: number): 'clear' | 'change' | undefined {
    const begunAt = this.fromTab(time)
    if (begunAt <= (this.#partition.state.clear?.time ?? 0)) return 'clear'
    return begunAt <= this.#changedBefore ? 'change' : undefined
  }

  toTab(time: number): number {
    return time - this.#skewMs
  }

  /**
   * Whether the last clear invalidates something that the tab did or got in `epoch`, no earlier
   * than `since`.
   */
  predates(epoch = this.#firstEpoch, since = this.#bornAt): boolean {
    const { state: partitionState } = this.#partition
    const { clear } = partitionState
    if (!clear || epoch === clear.id || clear.time <= since) {
      return false
    }
    // Two tabs can hear of two clears in either order.
    if (this.#earlier.get(epoch)?.includes(clear.id)) return false
    return (
      epoch !== (this.#brought.clear?.id ?? '') || !haveSameClear(this.#brought, partitionState)
    )
  }

  partitionStateForTab(): PartitionState & { concernsTab: boolean } {
    return {
      ...shifted(this.#partition.state, -this.#skewMs),
      concernsTab: this.broughtCleared(),
    }
  }
}
