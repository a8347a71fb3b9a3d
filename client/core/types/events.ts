import type { Action } from '../../../shared/engine/state.js'
import type { MutationObserver } from '../mutation/mutation-observer.js'
import type { MutationAction } from '../mutation/mutation-state.js'
import type { AnyMutation } from '../mutation/mutation.js'
import type { AnyQueryObserver } from '../observers/query-observer.js'
import type { AnyQuery } from '../query/query.js'
import type { Whatever } from './helpers.js'

/** The kinds of event that the caches send. */
export type NotifyEventType =
  | 'added'
  | 'removed'
  | 'updated'
  | 'observerAdded'
  | 'observerRemoved'
  | 'observerResultsUpdated'
  | 'observerOptionsUpdated'

/** What all events of the caches have. */
export interface NotifyEvent {
  /** What has happened. */
  type: NotifyEventType
}

/** One member of the union for each type, so that checking `type` narrows the event. */
type Each<TType extends NotifyEventType, TFields> = TType extends unknown
  ? { type: TType } & TFields
  : never

/** What a listener of a `QueryCache` gets. Check `type` to narrow it. */
export type QueryCacheNotifyEvent = { query: AnyQuery } & (
  | Each<'added' | 'removed' | 'observerResultsUpdated', unknown>
  | Each<'updated', { action: Action<Whatever, Whatever> }>
  | Each<
      'observerAdded' | 'observerRemoved' | 'observerOptionsUpdated',
      { observer: AnyQueryObserver }
    >
)

type AnyMutationObserver = MutationObserver<Whatever, Whatever, Whatever, Whatever>

/** What a listener of a `MutationCache` gets. Check `type` to narrow it. */
export type MutationCacheNotifyEvent =
  | Each<'added' | 'removed', { mutation: AnyMutation }>
  | Each<'updated', { mutation: AnyMutation; action: MutationAction<Whatever, Whatever, Whatever> }>
  | Each<
      'observerAdded' | 'observerRemoved',
      { mutation: AnyMutation; observer: AnyMutationObserver }
    >
  | Each<'observerOptionsUpdated', { mutation?: AnyMutation; observer: AnyMutationObserver }>
