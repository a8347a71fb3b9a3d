import { START_TIME } from './clock.js'
import type { Library } from './libraries.js'
import { show, type Namer } from './show.js'

/** What one step made a library do, in words that do not depend on the library. */
export interface StepRecord {
  /** Calls of listeners, callbacks and query functions, and return values, in order. */
  events: string[]
  /** How things stand once the step's microtasks have run out. */
  settled: string[]
}

/** Records all that a program could observe of a library. */
export class Trace {
  readonly steps: StepRecord[] = []
  #events: string[] = []
  #outcomes: string[] = []
  #promiseCount = 0
  readonly #names = new WeakMap<object, string>()
  readonly #identities = new Map<object, number>()
  readonly #namer: Namer
  readonly #library: Library

  constructor(library: Library) {
    this.#library = library
    this.#namer = { name: (value) => this.#nameOf(value) }
  }

  /** Has `value` appear under this name from now on. */
  christen<T extends object>(value: T, name: string): T {
    this.#names.set(value, name)
    return value
  }

  show(value: unknown): string {
    return show(value, this.#namer)
  }

  /** Numbers each object within `value` by identity, so that structural sharing shows. */
  showIdentities(value: unknown): string {
    return show(value, { ...this.#namer, tag: (object) => this.identify(object) })
  }

  identify(value: object): string {
    if (!this.#identities.has(value)) this.#identities.set(value, this.#identities.size)
    return `#${this.#identities.get(value)}`
  }

  log(label: string, ...values: unknown[]): void {
    const shown = values.map((value) => this.show(value)).join(', ')
    this.#events.push(`${Date.now() - START_TIME}ms ${label} ${shown}`)
  }

  /** Logs when and how a promise settles, but not after how many microtasks. */
  follow(label: string, promise: Promise<unknown>): void {
    const id = ++this.#promiseCount
    const record = (verb: string) => (value: unknown) => {
      const time = Date.now() - START_TIME
      this.#outcomes.push(`promise ${id} of ${label} ${verb} at ${time}ms: ${this.show(value)}`)
    }
    promise.then(record('resolved'), record('rejected'))
  }

  endStep(state: string[]): void {
    this.steps.push({ events: this.#events, settled: [...this.#outcomes.sort(), ...state] })
    this.#events = []
    this.#outcomes = []
  }

  #nameOf(value: object): string | undefined {
    const { CancelledError, Mutation, MutationObserver, Query, QueryObserver } = this.#library
    if (value instanceof Query) return `Query${value.queryHash}`
    if (value instanceof Mutation) return `Mutation${value.mutationId}`
    if (value instanceof CancelledError) {
      return `Cancelled${show({ revert: value.revert, silent: value.silent })}`
    }
    if (value instanceof QueryObserver || value instanceof MutationObserver) {
      return this.#names.get(value) ?? 'an observer'
    }
    return value instanceof Error ? `Error(${value.message})` : this.#names.get(value)
  }
}
