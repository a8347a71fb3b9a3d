import type { CancelOptions } from '../errors.js'
import type { Entry } from './entry.js'
import type {
  Intent,
  OnOutcome,
  Poll,
  Presence,
  QueryHandle,
  QueryHolder,
  Write,
} from './handles.js'
import type { Policy } from './policy.js'
import { seedAction, type Seed, type State } from './state.js'

/** One tab's subscription to one query, however many observers the tab has on it. */
export class Hold<TEntry extends Entry = Entry> implements QueryHandle {
  isObserved = false
  isActive = false
  #polls: Map<number, Poll> | undefined

  constructor(
    readonly entry: TEntry,
    readonly tab: Presence,
    public holder: QueryHolder,
  ) {
    entry.holds.add(this)
  }

  get polls(): [id: number, poll: Poll][] {
    return [...(this.#polls ?? [])]
  }

  watch(isObserved: boolean, isActive: boolean): void {
    const hasLeft = this.isObserved && !isObserved
    this.isObserved = isObserved
    this.isActive = isActive
    if (hasLeft) this.entry.withdraw(this)
  }

  poll(id: number, poll: Poll | undefined): void {
    const polls = (this.#polls ??= new Map())
    const previous = polls.get(id)
    if (previous) this.entry.poller.delete(previous)
    if (!poll) return void polls.delete(id)
    polls.set(id, poll)
    this.entry.poller.add(poll, this.tab)
  }

  fetch(intent: Intent, policy: Policy, done?: OnOutcome): void {
    this.entry.fetch(this, intent, policy, done)
  }

  cancel(options: CancelOptions): void {
    this.entry.cancel(options)
  }

  resume(): void {
    this.entry.resume()
  }

  write({ compute, updatedAt }: Write): unknown {
    const data = compute(this.entry.state.data)
    if (data === undefined) return undefined
    this.entry.dispatch({ type: 'success', data, dataUpdatedAt: updatedAt, manual: true })
    return data
  }

  seed(seed: Seed): void {
    const action = seedAction(this.entry.state, seed)
    if (action) this.entry.dispatch(action)
  }

  invalidate(): void {
    if (!this.entry.state.isInvalidated) this.entry.dispatch({ type: 'invalidate' })
  }

  setState(state: Partial<State>): void {
    this.entry.dispatch({ type: 'setState', state })
  }

  reset(state: State): void {
    this.entry.reset(state)
  }

  release(): void {
    for (const id of this.#polls?.keys() ?? []) this.poll(id, undefined)
    this.isObserved = this.isActive = false
    this.entry.holds.delete(this)
    this.entry.withdraw(this)
  }
}
