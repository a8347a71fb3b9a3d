import type { QueryKey } from '@tanstack/query-core'
import * as choices from './choices.js'
import { isInfiniteKey, isStreamKey } from './data.js'
import type { MutationSpec, QuerySpec } from './options.js'
import { Random, type Choices, type Chosen } from '../../../shared/testing/random.js'
import type { Endpoint } from './server.js'

/**
 * Draws the arguments of one scenario's steps. Each scenario has its own few keys and its own
 * density of options, so that some are crowded on one query and others are spread out and plain.
 */
export class Draw extends Random {
  readonly #keys: QueryKey[]
  readonly #density = this.pick([0.05, 0.15, 0.3])
  readonly #slots = this.pick([1, 2, 3])
  /** Steps around "a select's error goes with it": where one can throw, an observer always has one. */
  readonly #canSelectThrow = this.chance(0.2)

  #lastSerial = 0

  constructor(seed: number, keys: QueryKey[]) {
    super(seed)
    this.#keys = Array.from({ length: this.pick([1, 2, 4]) }, () => this.pick(keys))
  }

  key(): QueryKey {
    return this.pick(this.#keys)
  }

  serial(): number {
    return ++this.#lastSerial
  }

  /** Which of the scenario's observers a step is about. */
  slot(): number {
    return this.below(this.#slots)
  }

  some<const TChoices extends Choices>(fields: TChoices, weight = 1): Chosen<TChoices> {
    return this.fields(fields, this.#density * weight)
  }

  endpoint(key: QueryKey = []): Endpoint {
    const endpoint: Endpoint = this.fields(choices.ENDPOINT, 0.5)
    if (isStreamKey(key)) endpoint.refetchMode = this.pick(['reset', 'append', 'replace'])
    // Racing microtask chains of different lengths have no promised order, so one key only.
    // A page that is there at once could not be held back by `unlessCancelled`.
    if (this.#keys.length === 1 && this.chance(0.15) && !this.#keys.some(isInfiniteKey))
      endpoint.latencyMs = 0
    return endpoint
  }

  fetchOptions(queryKey = this.key()): QuerySpec {
    return { ...this.#query(queryKey), ...this.some(choices.FETCH_OPTIONS) }
  }

  observerOptions(queryKey = this.key()): QuerySpec {
    return {
      ...this.#query(queryKey),
      ...this.some(choices.OBSERVER_OPTIONS),
      ...this.#view(2),
      ...(this.#canSelectThrow && { select: this.pick(choices.SELECTORS) }),
      ...(this.chance(0.04) && { queryFn: 'skipToken' }),
    }
  }

  /** What changes from one render to the next: often nothing, or only the key. */
  optionChanges(): Partial<QuerySpec> {
    return {
      ...(this.chance(0.4) && { queryKey: this.key() }),
      ...(this.chance(0.15) && { queryFn: this.chance(0.8) ? this.endpoint() : 'skipToken' }),
      ...(this.chance(0.25) && { enabled: this.chance(0.6) }),
      ...this.some(choices.OBSERVER_OPTIONS, 0.4),
      ...this.#view(1),
      ...this.some(choices.SEED_OPTIONS, 0.4),
    }
  }

  filters(): Chosen<typeof choices.QUERY_FILTERS> {
    return this.some(choices.QUERY_FILTERS)
  }

  refetchOptions(): Chosen<typeof choices.REFETCH_OPTIONS> {
    return this.fields(choices.REFETCH_OPTIONS, 0.3)
  }

  mutationOptions(): MutationSpec {
    const { name, latencyMs, answers } = this.fields(choices.ENDPOINT, 0.6)
    return {
      mutationFn: { name, latencyMs, answers },
      target: this.key(),
      ...this.some(choices.MUTATION_OPTIONS, 2),
      ...this.fields(choices.MUTATION_CALLBACKS, 0.5),
    }
  }

  #view(weight: number): Partial<QuerySpec> {
    const select = this.#canSelectThrow ? choices.SELECTORS : choices.SAFE_SELECTORS
    return this.some({ ...choices.VIEW_OPTIONS, select }, weight)
  }

  #query(queryKey: QueryKey): QuerySpec {
    return {
      queryKey,
      ...(this.chance(0.9) && { queryFn: this.endpoint(queryKey) }),
      ...this.some(choices.SEED_OPTIONS),
      ...(isInfiniteKey(queryKey) && this.fields(choices.PAGE_OPTIONS, 0.4)),
    }
  }
}
