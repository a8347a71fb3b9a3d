import type { HoldTerms, LayersCommand, Replicated, Update } from '../../shared/wire/protocol.js'
import type { SharedHold } from '../cache/shared-hold.js'
import type { QuerySession } from '../session/tab-query.js'
import { cannotLeaveWorker } from '../session/unshareable.js'
import { OwnStack } from './own-stack.js'
import { ViewMirror } from './view-mirror.js'

/** What one tab is told of the layers on a query that it holds. */
export class TabLayers {
  /**
   * The layers on the tab's own data. Set only if it shares just requests, while there are layers.
   */
  own: OwnStack | undefined
  readonly isRestored: boolean
  readonly #showsOldView: boolean
  readonly #session: QuerySession
  readonly #hold: SharedHold
  readonly #onChange: () => void
  readonly #mirror = new ViewMirror()

  /** `restore` is given if the tab has come from an earlier worker or session. */
  constructor(
    session: QuerySession,
    hold: SharedHold,
    { restore, hasLayers }: HoldTerms & { restore?: Replicated },
    onChange: () => void,
  ) {
    this.isRestored = restore !== undefined
    this.#showsOldView = hasLayers === true
    this.#session = session
    this.#hold = hold
    this.#onChange = onChange
  }

  /**
   * Returns the tab's own stack, made if needed, or `undefined` if the tab shows the shared view.
   */
  openOwn(): OwnStack | undefined {
    const { isPassive, entry } = this.#hold
    if (isPassive) this.own ??= new OwnStack(this.#session, entry, this.#onChange)
    return this.own
  }

  handle(command: LayersCommand): void {
    if (command.data) return this.own?.receive(command.data)
    if (this.own?.isOver(command.confirmedAt)) this.own = undefined
    this.#onChange()
  }

  resync(): void {
    this.#mirror.forget()
    this.own?.restart()
  }

  /** `data` is the shared data as the tab will have it. */
  describe(data: unknown): Update['layers'] {
    const { partition } = this.#session
    const { entry, isPassive } = this.#hold
    if (this.#showsOldView && entry.loading) entry.loading.add({ drain: this.#onChange })
    if (this.#showsOldView && (!partition.layers.isReady || entry.loading))
      return { isUnknown: true }
    try {
      if (isPassive) return this.own && { own: this.own.takeNews(data) }
      const view = this.#mirror.catchUp(partition.batches, data, entry.layers?.view)
      return view && { view }
    } catch (problem) {
      this.own = undefined
      partition.report(cannotLeaveWorker(entry.queryKey, problem))
      return undefined
    }
  }
}
