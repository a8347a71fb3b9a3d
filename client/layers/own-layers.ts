import type { Hold } from '../../shared/engine/hold.js'
import { applyPatch } from '../../shared/patch/apply.js'
import { isEqual } from '../../shared/patch/equal.js'
import type { OwnLayersNews, Ref } from '../../shared/wire/protocol.js'
import type { Lazy } from '../link/command-stream.js'
import type { ReplicaHolder } from '../link/types.js'
import type { Wire } from '../link/wire.js'
import { Overlay } from './overlay.js'
import { nextView } from './shared-layers.js'

/** Which of the worker's mutations some data holds. */
export interface Progress {
  confirmedAt: number
  includes: string[]
}

/** Data that the query takes only once the worker has put the layers on it. */
interface Arrival {
  data: unknown
  /** For a result of the whole query: when its request began, by the steady clock. */
  fetchedAt?: number
  /** For an added page: the progress of the list that it was added to. */
  progress?: Progress
  addsPage?: boolean
  /** False once its fetch has been cancelled. */
  isLive?(): boolean
  take(data: unknown): void
}

const NO_PROGRESS: Progress = { confirmedAt: 0, includes: [] }

/** Has the worker put its layers on a query at `'requests'`, whose data only this tab has. */
export class OwnLayers implements Lazy {
  progress: Progress
  readonly #ref: Ref
  readonly #wire: Wire
  readonly #own: Hold
  readonly #holder: ReplicaHolder
  readonly #overlay: Overlay
  /** 0 while no worker is listening. */
  #round = 0
  #version = 0
  #sent: unknown
  /** The query's data as the worker last knew it. Unset if it has to be sent. */
  #known: { data: unknown } | undefined
  #view: unknown
  #arrival: (Arrival & { isSent?: boolean }) | undefined

  constructor(ref: Ref, wire: Wire, own: Hold, holder: ReplicaHolder) {
    this.#ref = ref
    this.#wire = wire
    this.#own = own
    this.#holder = holder
    this.progress = { ...NO_PROGRESS, includes: holder.includedLayers ?? [] }
    this.#overlay = Overlay.of(holder)
    this.#overlay.onChange = () => wire.commands.sendLater(this)
  }

  get isAwaited(): boolean {
    return this.#arrival !== undefined
  }

  admit(arrival: Arrival): void {
    this.#arrival = arrival
    this.#wire.commands.sendLater(this)
  }

  /** Handles the worker's update. `shared` is the shared data from the same batch. */
  hear({ round, retries, answer }: OwnLayersNews, shared: unknown): void {
    const wire = this.#wire
    const { entry } = this.#own
    if (round !== this.#round) this.#begin(round, shared)
    if (retries && this.#arrival?.isSent) {
      this.#arrival = this.#known = undefined
      entry.current?.retrier.replaceAttempt()
      wire.commands.sendLater(this)
    }
    if (!answer) return
    if (answer.refetches) void Promise.resolve().then(() => this.#holder.refetch?.())
    if (answer.version !== this.#version) return
    const data = applyPatch(this.#sent, wire.serializer.unpackChange(answer.patch))
    this.#view = nextView(wire, this.#view, data, answer.view)
    if (this.#arrival?.isLive?.() === false) {
      this.#arrival = this.#known = undefined
      return this.sendChanges()
    }
    const arrival = this.#arrival?.isSent ? this.#arrival : undefined
    if (!arrival && (this.#arrival || entry.state.data !== this.#known?.data)) return

    this.progress = { confirmedAt: answer.confirmedAt, includes: answer.includes }
    this.#holder.includedLayers = answer.includes
    this.#overlay.awaitsResult = answer.isWithholding || answer.refetches
    this.#overlay.setView(this.#view, data, wire.hasMissedOnlyFailures)
    this.#arrival = undefined
    this.#known = { data: isEqual(data, entry.state.data) ? entry.state.data : data }
    if (arrival) arrival.take(this.#known.data)
    else if (this.#known.data !== entry.state.data) {
      entry.dispatch({ type: 'setState', state: { data } }, { keepsPolls: true })
      entry.keepThroughCancel()
    }
    this.#overlay.refresh()
    this.sendChanges()
    if (answer.isEmpty && !entry.current && answer.version === this.#version) {
      wire.commands.send({ type: 'layers', ref: this.#ref, confirmedAt: answer.confirmedAt })
    }
  }

  sendChanges(): void {
    const arrival = this.#arrival
    const { data } = arrival ?? this.#own.entry.state
    if (!this.#round || (arrival ? arrival.isSent : this.#known && this.#known.data === data))
      return
    const { commands, serializer } = this.#wire
    try {
      const patch = serializer.packChange(this.#sent, data)
      const progress = arrival?.addsPage ? (arrival.progress ?? NO_PROGRESS) : this.progress
      const own = {
        round: this.#round,
        version: ++this.#version,
        patch,
        fetchedAt: arrival?.fetchedAt,
        addsPage: arrival?.addsPage,
        ...progress,
      }
      commands.send({ type: 'layers', ref: this.#ref, data: own })
    } catch {
      // Data that cannot cross is shown without layers.
      this.#overlay.setView(undefined)
      this.#takeAsItIs()
      return this.#overlay.refresh()
    }
    this.#sent = data
    this.#known = { data }
    if (arrival) arrival.isSent = true
  }

  /** Call when the worker is lost. The view stays until the next worker has made one. */
  suspend(): void {
    this.#round = 0
    this.#overlay.wasCutOff = true
    this.progress = { ...this.progress, confirmedAt: 0 }
  }

  /**
   * Stops using the worker, and leaves the view on show: nobody can say that its layers are gone.
   */
  abandon(): void {
    this.#round = 0
    this.#overlay.onChange = undefined
    this.#overlay.awaitsResult = false
    this.#takeAsItIs()
    this.#overlay.refresh()
  }

  /** Call when the worker reports that no layers are left. Removes the view. */
  end(): void {
    const { entry } = this.#own
    this.#overlay.setView(undefined, entry.state.data, this.#wire.hasMissedOnlyFailures)
    this.abandon()
  }

  #begin(round: number, shared: unknown): void {
    this.#round = round
    this.#version = 0
    this.#sent = shared
    this.#known = this.#view = undefined
    if (this.#arrival) this.#arrival.isSent = false
    this.#wire.commands.sendLater(this)
  }

  #takeAsItIs(): void {
    const arrival = this.#arrival
    this.#arrival = undefined
    arrival?.take(arrival.data)
  }
}
