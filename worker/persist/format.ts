/**
 * The stored format, which docs/architecture.md describes. Any change but a new optional field
 * needs a new number.
 */
import { isPlainObject } from '../../shared/objects.js'
import type { Packed } from '../../shared/wire/codec.js'
import type { Provenance } from '../../shared/wire/protocol.js'
import type { DiskKey } from './disk.js'

/** Starts every key. Nothing but a clear touches a key that starts with another number. */
const FORMAT = 1

export const QUERIES: DiskKey = [FORMAT, 'query']
export const MUTATIONS: DiskKey = [FORMAT, 'mutation']
export const CLEARED: DiskKey = [FORMAT, 'cleared']
export const LAST_CLEAR: DiskKey = [FORMAT, 'lastClear']

/** All that is needed to filter, expire or evict a query. It is the record's key. */
export interface QueryLabel {
  hash: string
  stamp: number
  bytes: number
  isInvalidated: boolean
  buster: string
  /** The query key as JSON. */
  keyJson: string
}

export interface QueryValue extends Omit<
  Provenance,
  'stamp' | 'optimisticWriters' | 'streamedFrom' | 'isFromPage' | 'since'
> {
  data: Packed
  dataUpdatedAt: number
  dataUpdateCount: number
  /**
   * The earliest date that the data may be from, so that a clear reported late still discards it.
   */
  oldest?: number
}

/** Identifies the clear whose timestamp is under `CLEARED`. That may be later than `date`. */
export interface ClearValue {
  id: string
  /** The ids of the last few clears before this one. */
  earlier: string[]
  /** When it was called. */
  date: number
  stamp: number
}

export interface MutationValue {
  id: string
  /** When it was stored. */
  stamp: number
  /** When it was called, which orders the outbox. */
  queuedAt: number
  key: Packed
  scope?: string
  /** `sent` and `discarded` are receipts, kept briefly for a tab that has yet to hear. */
  status: 'pending' | 'failed' | 'sent' | 'discarded'
  failureCount: number
  /** Attempts that found no server. They lengthen the backoff, and use up no retries. */
  misses?: number
  /**
   * The backoff: its end as a date, its length, and the part of that which the server asked for.
   */
  wait?: { until: number; ms: number; askedMs: number }
  /** True if the mutation failed and the app then retried it. */
  wasRetried?: boolean
  /** True if a later mutation of its scope has succeeded. */
  isOvertaken?: boolean
  /** For one with layers: an attempt is under way, or has ended with no clear answer. */
  isInDoubt?: boolean
  /** The id of the last clear before it was called. */
  epoch?: string
  variables?: Packed
  meta?: Packed
  error?: Packed
  result?: Packed
  endedAt?: number
}

export function queryKeyOf(label: QueryLabel): DiskKey {
  const { hash, stamp, bytes, isInvalidated, buster, keyJson } = label
  const json = keyJson === hash ? '' : keyJson
  return [...QUERIES, hash, stamp, bytes, Number(isInvalidated), buster, json]
}

export function labelOf(key: unknown): QueryLabel | undefined {
  const types = Array.isArray(key) && key.map((part) => typeof part).join()
  if (types !== 'number,string,string,number,number,number,string,string') return undefined
  const [, , hash, stamp, bytes, isInvalidated, buster, json] = key as never[]
  return {
    hash,
    stamp,
    bytes,
    isInvalidated: !!isInvalidated,
    buster,
    keyJson: json || hash,
  } as never
}

export function mutationKeyOf({ id, stamp }: MutationValue): DiskKey {
  return [...MUTATIONS, id, stamp]
}

/** When a query or mutation of this format was stored. Nothing for any other key. */
export function stampOf(key: unknown): number | undefined {
  return Array.isArray(key) && key[0] === FORMAT && typeof key[3] === 'number' ? key[3] : undefined
}

/** Unpacking works in place, and a record has to stay as it is to be written again. */
export function copyOf(packed: Packed): Packed {
  return packed.boxes ? structuredClone(packed) : packed
}

export function isClearValue(value: unknown): value is ClearValue {
  return (
    hasFields(value, { id: 'string', date: 'number', stamp: 'number' }) &&
    Array.isArray(value.earlier)
  )
}

export function isQueryValue(value: unknown): value is QueryValue {
  return (
    hasFields(value, { dataUpdatedAt: 'number', dataUpdateCount: 'number' }) &&
    isPlainObject(value.data)
  )
}

export function isMutationValue(value: unknown): value is MutationValue {
  const fields = { id: 'string', stamp: 'number', queuedAt: 'number', failureCount: 'number' }
  return (
    hasFields(value, fields) &&
    isPlainObject(value.key) &&
    ['pending', 'failed', 'sent', 'discarded'].includes(value.status as string)
  )
}

function hasFields(
  value: unknown,
  types: Record<string, string>,
): value is Record<string, unknown> {
  return (
    isPlainObject(value) &&
    Object.entries(types).every(([name, type]) => typeof value[name] === type)
  )
}
