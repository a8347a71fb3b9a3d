import type { MutationHandle, MutationHolder, Presence } from '../../shared/engine/handles.js'
import type { QueryHolder } from '../../shared/engine/handles.js'
import type { Key } from '../../shared/keys.js'
import type { State } from '../../shared/engine/state.js'
import { Entry } from '../../shared/engine/entry.js'
import { Hold } from '../../shared/engine/hold.js'
import type { Host } from '../../shared/engine/host.js'
import { MutationJob, type Scopes } from '../../shared/engine/mutation-job.js'
import { tabClock } from './managers/timeout.js'
import type { MutationRequest } from '../link/types.js'

export type OwnHold = Hold

/** Observers may outlast a query's removal, so it stays usable and only loses its fetch. */
class SoleHold extends Hold {
  override release(): void {
    this.entry.discardFetch()
  }
}

/** The worker's engine, run in this thread for one tab. Every call is synchronous. */
export class InThreadEngine implements Host {
  readonly clock = tabClock
  intercept: Host['intercept']
  readonly #tab: Presence
  readonly #scopes: Scopes = new Map()

  constructor(tab: Presence) {
    this.#tab = tab
  }

  isFocused(): boolean {
    return this.#tab.isFocused()
  }

  hold(key: Key, state: State, holder: QueryHolder): OwnHold {
    const entry = new Entry(this, key)
    entry.state = state
    return new SoleHold(entry, this.#tab, holder)
  }

  enqueue(request: MutationRequest, holder: MutationHolder): MutationHandle {
    return new MutationJob(this, this.#scopes, request, this.#tab, holder)
  }
}

/** For a leading tab that was given neither `worker` nor `load`. Only then is this code fetched. */
export async function loadBlankWorker(): Promise<{ default: object }> {
  // eslint-disable-next-line no-restricted-syntax -- the one way from a tab to the rest of worker/
  const { serve } = await import('../../worker/host/serve.js')
  return { default: serve() }
}
