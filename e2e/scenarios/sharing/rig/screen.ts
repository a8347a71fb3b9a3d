import { isDeepStrictEqual } from 'node:util'
import type { QueryObserver } from '../../../../client/index.js'

/** Mounts an observer, and records what a component would render from it. */
export class Screen<TObserver extends QueryObserver = QueryObserver> {
  /** Each new value of `data`, from the first that there was. A later `undefined` counts. */
  readonly shown: unknown[] = []
  readonly unmount: () => void

  constructor(readonly observer: TObserver) {
    this.unmount = observer.subscribe(({ data }) => this.#record(data))
    this.#record(this.data)
  }

  get result(): ReturnType<TObserver['getCurrentResult']> {
    return this.observer.getCurrentResult() as ReturnType<TObserver['getCurrentResult']>
  }

  get data() {
    return this.result.data
  }

  refetch(): void {
    void this.observer.refetch()
  }

  #record(data: unknown): void {
    if (!isDeepStrictEqual(data, this.shown.at(-1))) this.shown.push(data)
  }
}
