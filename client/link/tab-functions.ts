import type { Outcome } from '../../shared/engine/handles.js'
import { LazySignal } from '../../shared/lazy-signal.js'
import type { PageRequest } from '../../shared/engine/pages.js'
import { mapPolicy } from '../../shared/engine/policy.js'
import type {
  Attempt,
  Policy,
  RetryCallback,
  Runner,
  Settings,
} from '../../shared/engine/policy.js'
import { CancelledError } from '../../shared/errors.js'
import { reportUncaught } from '../../shared/functions.js'
import type { PlainObject } from '../../shared/objects.js'
import type { LeaseEvent, Ref, WirePolicy, WireSettings } from '../../shared/wire/protocol.js'
import { decodeOutcome, type Wire } from './wire.js'

type Event<TType> = Extract<LeaseEvent, { type: TType }>
type CallbackName = 'retry' | 'retryDelay'

interface LeasedAttempt {
  id: number
  signal: LazySignal
  isOrphan?: boolean
  /** Set while the attempt waits for the worker's function. */
  onCalled?: (outcome: Outcome) => void
}

/** Runs the functions that one query or mutation has in this tab, when the worker asks for it. */
export class TabFunctions {
  /** How the last attempt ended. It also keeps a thrown error alive until its echo arrives. */
  lastOutcome: Outcome | undefined
  readonly #ref: Ref
  readonly #wire: Wire
  readonly #run: Runner
  readonly #onOutcome: (lease: number, outcome: Outcome) => void
  callbacks: Partial<Record<CallbackName, RetryCallback<unknown>>> | undefined
  #live: LeasedAttempt | undefined

  /** This class reports a failure to the worker itself. `onOutcome` must report a success. */
  constructor(
    ref: Ref,
    wire: Wire,
    run: Runner,
    onOutcome: (lease: number, outcome: Outcome) => void,
  ) {
    this.#ref = ref
    this.#wire = wire
    this.#run = run
    this.#onOutcome = onOutcome
  }

  get isRunning(): boolean {
    return this.#live !== undefined
  }

  handle(event: LeaseEvent): void {
    if (event.type === 'run') return this.#start(event)
    if (event.type === 'ask') return this.#answer(event)
    if (event.lease !== this.#live?.id) return
    if (event.type === 'abort') this.abort()
    else this.#live.onCalled?.(decodeOutcome(this.#wire, event.outcome))
  }

  /** Call when the worker is lost. An attempt under way goes on, but reports to no worker. */
  orphan(): void {
    if (this.#live) this.#live.isOrphan = true
  }

  abort(): void {
    const lease = this.#live
    this.#live = undefined
    lease?.signal.abort()
  }

  #start({ lease: id, failureCount, fetchMeta, callsWorker, adopts }: Event<'run'>): void {
    this.abort()
    const ref = this.#ref
    const { commands, errors, serializer } = this.#wire
    const lease: LeasedAttempt = (this.#live = { id, signal: new LazySignal() })
    const isLive = (): boolean => this.#live === lease
    const report = (outcome: Outcome, isFinal = false): void => {
      if (!isLive()) return
      this.#live = undefined
      this.lastOutcome = outcome
      if (!outcome.ok && !lease.isOrphan) {
        const error = errors.encode(outcome.error)
        commands.send({ type: 'failure', ref, lease: id, error, isFinal })
      }
      this.#onOutcome(id, outcome)
    }
    const callWorker = (request?: PageRequest): Promise<unknown> =>
      new Promise((resolve, reject) => {
        if (!isLive()) return reject(new CancelledError())
        const page = request && serializer.pack(request)
        lease.onCalled = (outcome) => (outcome.ok ? resolve(outcome.data) : reject(outcome.error))
        commands.send({ type: 'call', ref, lease: id, page })
      })

    this.lastOutcome = undefined
    this.#run({
      get signal() {
        if (!lease.signal.wasRead && isLive() && !lease.isOrphan)
          commands.send({ type: 'abortable', ref, lease: id })
        return lease.signal.read()
      },
      failureCount,
      fetchMeta,
      needsNewRequest: !adopts,
      callWorker: callsWorker ? callWorker : undefined,
      isLive,
      resolve: (data) => report({ ok: true, data }),
      reject: (error, isFinal) => report({ ok: false, error }, isFinal),
    } satisfies Attempt)
  }

  #answer({ question, option, failureCount, error }: Event<'ask'>): void {
    let verdict: unknown
    try {
      verdict = this.callbacks?.[option]?.(failureCount, this.#wire.errors.decode(error) as never)
    } catch (thrown) {
      reportUncaught(thrown)
    }
    const delayMs = typeof verdict === 'number' ? verdict || 0 : undefined
    const answer = option === 'retry' ? Boolean(verdict) : delayMs
    this.#wire.commands.send({ type: 'verdict', ref: this.#ref, question, answer })
  }
}

/**
 * Serializes a policy. Retry callbacks are stored on `functions()`, called only if there are any.
 */
export function encodePolicy(
  { serializer, intern }: Wire,
  policy: Policy,
  functions: () => TabFunctions,
): WirePolicy {
  const encode = (settings: Settings): WireSettings => {
    const encoded: PlainObject = {}
    for (const name in settings) {
      const value = settings[name as keyof Settings]
      if (value == null) continue
      const isFunction = typeof value === 'function'
      encoded[name] = name === 'meta' ? serializer.packLoosely(value) : isFunction ? 'tab' : value
      if (isFunction && name !== 'run') {
        ;(functions().callbacks ??= {})[name as CallbackName] = value as RetryCallback<unknown>
      }
    }
    return intern(encoded)
  }
  return intern(mapPolicy(policy, encode))
}
