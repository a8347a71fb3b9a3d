import { isPlainObject } from '../../shared/objects.js'
import type { Command } from '../../shared/wire/protocol.js'

type Check = (value: unknown) => boolean
type Shape = Record<string, Check>

const isNumber: Check = (value) => typeof value === 'number' && !Number.isNaN(value)
const isPositive: Check = (value) => isNumber(value) && (value as number) > 0
const isString: Check = (value) => typeof value === 'string'
const isBoolean: Check = (value) => typeof value === 'boolean'

function oneOf(...allowed: (Check | string | null)[]): Check {
  return (value) => allowed.some((one) => (typeof one === 'function' ? one(value) : one === value))
}

function optional(...allowed: (Check | string | null)[]): Check {
  const check = oneOf(...allowed)
  return (value) => value === undefined || check(value)
}

function listOf(check: Check): Check {
  return (value) => Array.isArray(value) && value.every(check)
}

function shape(fields: Shape): Check {
  return (value) => isPlainObject(value) && !firstBadField(fields, value)
}

function firstBadField(fields: Shape, value: Record<string, unknown>): string | undefined {
  for (const name in fields) if (!fields[name]!(value[name])) return name
  return undefined
}

/** Unlike `optional`, this refuses a field that is there and `undefined`. */
function someOf(fields: Shape): Check {
  return (value) =>
    isPlainObject(value) &&
    Object.entries(fields).every(([name, check]) => !(name in value) || check(value[name]))
}

const packed = shape({ boxes: optional(listOf(isPlainObject)) })
const error = shape({ id: isNumber, packed })
const delta = shape({ version: isNumber, base: optional(isNumber), patch: optional(packed) })
const ref = isNumber
const lease = isNumber

const settings = shape({
  run: optional('tab'),
  retry: optional('tab', isBoolean, isNumber),
  retryDelay: optional('tab', isNumber),
  networkMode: optional('online', 'always', 'offlineFirst'),
  staleTime: optional('static', isNumber),
  gcTime: optional(isNumber),
  meta: optional(packed),
})
const isPolicy = shape({ specific: settings, general: settings })
/** The commands of one message share policy objects, so each is validated once. */
const checkedPolicies = new WeakSet<object>()
const policy: Check = (value) =>
  checkedPolicies.has(value as object) ||
  (isPolicy(value) && !!checkedPolicies.add(value as object))

const fetchStatus = oneOf('fetching', 'paused', 'idle')
const state = someOf({
  dataUpdateCount: isNumber,
  dataUpdatedAt: isNumber,
  error: oneOf(null, error),
  errorUpdateCount: isNumber,
  errorUpdatedAt: isNumber,
  fetchFailureCount: isNumber,
  fetchFailureReason: oneOf(null, error),
  fetchMeta: oneOf(null, isPlainObject),
  isInvalidated: isBoolean,
  status: oneOf('pending', 'error', 'success'),
  fetchStatus,
})

const provenance = shape({
  stamp: Number.isFinite,
  marks: optional(listOf((mark) => Array.isArray(mark) && isString(mark[0]) && isNumber(mark[1]))),
  basis: optional(Number.isFinite),
  writes: optional(listOf((write) => Array.isArray(write) && isNumber(write[1]))),
  includes: optional(listOf(isString)),
  optimisticWriters: optional(listOf(isString)),
  streamedFrom: optional(isNumber),
  since: optional(Number.isFinite),
})
const replicated = shape({ state, delta, provenance })

const SHAPES: Record<Command['type'], Shape> = {
  hold: {
    ref,
    hash: isString,
    key: packed,
    policy: optional(policy),
    restore: optional(replicated),
    page: optional(packed),
    feed: optional(shape({ start: packed })),
  },
  watch: { ref, isObserved: isBoolean, isActive: isBoolean, policy, observers: optional(isNumber) },
  poll: { ref, id: isNumber, poll: optional(shape({ intervalMs: isPositive })) },
  fetch: {
    ref,
    intent: shape({
      ifStaleAt: optional(isNumber),
      after: optional(Number.isFinite),
      begunAt: optional(isNumber),
    }),
    policy,
  },
  cancel: { ref, options: isPlainObject },
  write: { ref, delta, updatedAt: isNumber },
  seed: {
    ref,
    delta,
    updatedAt: isNumber,
    updateCount: optional(isNumber),
    begunAt: optional(isNumber),
  },
  setState: { ref, state, delta: optional(delta) },
  reset: { ref, state, delta: optional(delta) },
  result: { ref, lease, delta, updatedAt: optional(isNumber) },
  outdate: { ref },
  layers: {
    ref,
    data: optional(
      shape({
        round: isNumber,
        version: isNumber,
        patch: optional(packed),
        includes: listOf(isString),
      }),
    ),
  },
  invalidate: { ref },
  resume: { ref },
  release: { ref },
  enqueue: {
    ref,
    key: optional(packed),
    scope: optional(isString),
    policy,
    id: isString,
    queuedAt: isNumber,
  },
  start: { ref },
  proceed: { ref },
  finish: { ref },
  succeeded: { ref, lease },
  abortable: { ref, lease },
  call: { ref, lease, page: optional(packed) },
  failure: { ref, lease, error },
  verdict: { ref, question: isNumber, answer: optional(isBoolean, isNumber) },
  bulk: {
    action: oneOf(
      shape({ type: oneOf('invalidate', 'remove', 'write', 'refetch', 'reset') }),
      shape({ type: oneOf('cancel'), options: isPlainObject }),
    ),
    filter: shape({ queryKey: optional(packed), fetchStatus: optional(fetchStatus) }),
    hash: optional(isString),
    matched: listOf(ref),
    ownHashes: optional(listOf(isString)),
    calledAt: optional(isNumber),
  },
  presence: { isFocused: isBoolean, isOnline: isBoolean },
  barrier: { cause: oneOf('change', 'reload') },
  env: { values: packed, calledAt: optional(isNumber) },
  clear: { id: isString, time: Number.isFinite, earlier: listOf(isString) },
  question: { topic: isString },
  stop: { ref },
  unloading: {},
  resend: {},
  skip: {},
  retire: {},
  unsaved: { hash: isString, key: packed, data: packed, updatedAt: isNumber, leftAt: isNumber },
  bye: {},
  mutating: { isMutating: isBoolean },
  rejoin: { commands: listOf(isPlainObject) },
  partitionState: {
    partitionState: shape({
      clearedAt: Number.isFinite,
      clear: optional(shape({ id: isString, time: Number.isFinite, earlier: listOf(isString) })),
      env: optional(shape({ values: packed, time: Number.isFinite, ages: isPlainObject })),
    }),
    bornAt: Number.isFinite,
  },
  resync: { lastBatch: isNumber },
  picks: {
    bulk: isNumber,
    picks: listOf(
      shape({ hash: isString, patch: optional(packed), updatedAt: optional(isNumber) }),
    ),
  },
}

/** Throws unless the command is safe to act on. Fields that it does not know are let through. */
export function assertCommand(command: unknown): asserts command is Command {
  if (!isPlainObject(command) || !Object.hasOwn(SHAPES, String(command.type))) {
    throw new TypeError('The command is of no known type.')
  }
  const field = firstBadField(SHAPES[command.type as Command['type']], command)
  if (field) throw new TypeError(`The ${field} of a "${command.type}" command is not valid.`)
}
