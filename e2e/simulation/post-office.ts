import type { Random } from '../../shared/testing/random.js'
import { defineMutation } from '../../client/index.js'
import type { Process } from '../world/process.js'
import type { SimulatedTab } from './browser.js'
import type { MayBeCleared } from './clears.js'
import type { Feature } from './features.js'
import { LIST_KEYS } from './keys.js'
import type { Complain, Story } from './story.js'

const REST_SECONDS = 2

export type Outage = 'no network' | 'gateway' | 'rest'

export interface Letter {
  name: string
  /** Only the new build knows parcels. They have no layer, and are not listed. */
  kind: 'letter' | 'parcel'
  sender: SimulatedTab
  scope: string | undefined
  /** The server refuses it for good. */
  isBad: boolean
  mayBeCleared: MayBeCleared
  /** The letters of its scope that were known to be stored when it was called. */
  follows?: Letter[]
  idempotencyKey?: string
  isApplied?: boolean
  /** A tab with no cache in reach has sent it itself, so it was never in the outbox. */
  isUnstored?: boolean
  /** Its tab was told that it is stored or sent. */
  isPromised?: boolean
  isDelivered?: boolean
  /** Its tab was told that it failed. */
  isRefused?: boolean
  isDiscarded?: boolean
}

/** Whether nobody may count on it. */
export function isVoid(letter: Letter): boolean {
  return letter.isBad || letter.isDiscarded || letter.mayBeCleared()
}

const httpError = (status: number, fields?: object) =>
  Object.assign(new Error(`Status ${status}`), { status }, fields)

/** A server that honours idempotency keys, and checks what the outbox brings it. */
export class PostOffice {
  readonly letters = new Map<string, Letter>()
  /** The letters that it has applied, in order. */
  readonly list: string[] = []
  /** The only one that it takes, in the runs that have tokens. */
  token = 1
  /** How often tabs have set `env`, each of which may rightly end a pause. */
  envChanges = 0
  outage: Outage | undefined
  losesMessages = true
  /** With the default, no failure that this server causes may be counted. */
  readonly retry: { retry?: true; retryDelay?: number }
  readonly #random: Random
  readonly #features: Set<Feature>
  readonly #story: Story
  readonly #complain: Complain

  constructor(random: Random, features: Set<Feature>, story: Story) {
    this.#random = random
    this.#features = features
    this.#story = story
    this.#complain = story.complain
    const byDefault = random.pick([{}, { retryDelay: 300 }])
    const isDefault = features.has('outages') || features.has('tokens')
    this.retry = isDefault ? byDefault : { retry: true, retryDelay: 50 }
  }

  write(draft: Omit<Letter, 'name'>): Letter {
    const follows = [...this.letters.values()].filter(
      ({ scope, isPromised }) => scope === draft.scope && isPromised,
    )
    const letter = { ...draft, name: `${draft.kind}-${this.letters.size}`, follows }
    this.letters.set(letter.name, letter)
    return letter
  }

  refused(letter: Letter, error: Error): void {
    letter.isRefused = true
    this.#story.trace(() => `${letter.name} is rejected: ${error}`)
    // A new worker that cannot read the disk cannot say. It still sends the letter when it can.
    if (letter.isPromised && !isVoid(letter) && error.name !== 'OutcomeUnknownError') {
      this.#complain('stored letter failed', `${letter.name}: ${error}`)
    }
  }

  /** As `process` has it, be that a worker or a tab. */
  definition(kind: Letter['kind'], process: Process) {
    const optimistic = (name: string) => [
      { queryKey: LIST_KEYS[0], update: (list: string[]) => [...list, name] },
    ]
    const hasLayer = kind === 'letter' && this.#features.has('layers')
    return defineMutation({
      mutationKey: [kind],
      mutationFn: this.#mutationFn(process),
      durable: true,
      ...this.retry,
      ...(this.#features.has('tokens') && { pauseOn: (error) => error.status === 401 }),
      ...(hasLayer && { optimistic, invalidates: [LIST_KEYS[0]] }),
    })
  }

  listDefinition(process: Process) {
    const queryFn = () =>
      this.#request(process, () => {
        if (this.outage) throw new TypeError('Failed to fetch')
        this.#story.trace(() => `server lists ${this.list}`)
        return [...this.list]
      })
    return { queryKey: LIST_KEYS[0], queryFn, retry: true, retryDelay: 1000 }
  }

  checkAllDelivered(): void {
    for (const letter of this.letters.values()) {
      if (letter.isPromised && !letter.isApplied && !isVoid(letter)) {
        this.#complain('letter lost', `${letter.name} was never applied.`)
      }
    }
  }

  /** By the end, only those that have failed for good may be left. */
  checkEntry({ variables: name, status, isOvertaken }): void {
    const letter = this.letters.get(name)!
    if (status !== 'failed' || !letter.isBad) {
      return this.#complain('letter stuck', `${name} is still ${status}.`)
    }
    const later = [...this.letters.values()].find(
      (other) =>
        other.isDelivered && !other.isUnstored && letter.scope && other.follows!.includes(letter),
    )
    if (later && !isOvertaken && !letter.mayBeCleared()) {
      this.#complain('not overtaken', `${name} is not marked, though ${later.name} has succeeded.`)
    }
  }

  #mutationFn(process: Process) {
    const rests = new Map<string, { at: number; date: number }>()
    const denials = new Map<string, number>()
    return async (name: string, { idempotencyKey, env, signal, client }) => {
      const letter = this.letters.get(name)!
      this.#story.trace(() => `${process.name} sends ${name}`)
      letter.isUnstored ||= 'getMutationCache' in client
      if ((letter.idempotencyKey ??= idempotencyKey) !== idempotencyKey && !process.isDead) {
        this.#complain('two keys', `${name} came under two keys.`)
      }
      const { at = 0, date = 0 } = rests.get(name) ?? {}
      // Another build's worker has only the stored date to go by.
      const isOverByDate = this.#features.has('builds') && Date.now() >= date
      if (performance.now() < at && !isOverByDate) {
        this.#complain('no rest', `${name} came again before its Retry-After.`)
      }
      try {
        return await this.#request(process, () => signal.aborted || this.#receive(letter, env))
      } catch (error) {
        const { retryAfter, status } = error
        this.#story.trace(() => `${process.name} hears for ${name}: ${error}`)
        const ms = retryAfter * 1000
        if (ms) rests.set(name, { at: performance.now() + ms, date: Date.now() + ms })
        if (status === 401) denials.set(name, (denials.get(name) ?? 0) + 1)
        if (denials.get(name)! > this.envChanges + 1) {
          this.#complain('no pause', `${name} keeps coming with an expired token.`)
        }
        throw error
      }
    }
  }

  /** The server acts as the request leaves, or just before the response arrives. */
  #request(process: Process, serve: () => unknown): Promise<unknown> {
    const act = () => new Promise((resolve) => process.isDead || resolve(serve()))
    const early = this.#random.chance(0.6) ? act() : undefined
    early?.catch(() => {})
    return new Promise((resolve) => {
      process.clock.after(this.#random.pick([1, 30, 400]), () => resolve(early ?? act()))
    })
  }

  #receive(letter: Letter, env: { token?: number }): string {
    const isLost = () => this.losesMessages && this.#random.chance(0.17)
    if (this.outage === 'no network' || isLost()) throw new TypeError('Failed to fetch')
    if (this.outage === 'rest') throw httpError(503, { retryAfter: REST_SECONDS })
    if (this.outage && this.#random.chance(0.7)) throw httpError(this.#random.pick([502, 503, 504]))
    if (this.#features.has('tokens') && env.token !== this.token) throw httpError(401)
    if (letter.isBad) throw httpError(422)
    if (!letter.isApplied) this.#apply(letter)
    if (this.outage) throw httpError(this.#random.pick([502, 504]))
    if (isLost()) throw new TypeError('Failed to fetch')
    return letter.name
  }

  #apply(letter: Letter): void {
    this.#story.trace(() => `server applies ${letter.name}`)
    letter.isApplied = true
    if (letter.kind === 'letter') this.list.push(letter.name)
    if (!letter.scope || letter.isRefused) return
    const all = [...this.letters.values()]
    const isBound = (later: Letter) =>
      later.sender === letter.sender ||
      (later.follows!.includes(letter) && !isVoid(letter) && !later.isUnstored)
    const later = all
      .slice(all.indexOf(letter) + 1)
      .find((other) => other.isApplied && other.scope === letter.scope && isBound(other))
    if (later) this.#complain('out of order', `${letter.name} came after ${later.name}.`)
  }
}
