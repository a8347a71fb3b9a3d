import { Random } from '../../../shared/testing/random.js'
import type { Process } from '../../world/process.js'
import { describeParts } from './describe.js'
import { isFeed, KEYS, keysUnder, type Key, type Prefix, type Save } from './program.js'
import type { Story } from './story.js'

export const PAGES = 6
export const HANG_WINDOW_MS = 20
const DELAY_WINDOW_MS = 500
const DELAYS_MS = [10, 30, 30, 80, 80, 250, 900]
/** Past this many requests nothing is answered, so that a loop cannot stall the test. */
export const MAX_REQUESTS = 2000

export class HttpError extends Error {
  static readonly MESSAGE = 'The server refused.'

  constructor(readonly status: number) {
    super(HttpError.MESSAGE)
  }
}

/** A record, or one page of a feed. */
export interface Part {
  page: number
  version: number
  /** How many times any tab had called `clear()` when this was read. */
  clears: number
  /** Only a record has them. */
  edits?: string[]
}

export function partsOf(data: unknown): Part[] {
  if (data === undefined) return []
  return (data as { pages?: Part[] }).pages ?? [data as Part]
}

export interface Read {
  key: Key
  page: number
  /** The page of the app that the request is made for. */
  pageName: string
  signal: AbortSignal | undefined
}

/**
 * Reads a request when it arrives, and answers later. Delays and failures depend on the seed, the
 * key and the time, and never on earlier requests, which differ between the two libraries.
 */
export class Server {
  readonly requestTimes: number[] = []
  readonly clearTimes: number[] = []
  /** The times of the steps whose hang caught a request. */
  readonly usedHangs = new Set<number>()
  /** When a request for each key last failed. */
  readonly failedAt = new Map<Key, number>()
  readonly #versions = new Map(KEYS.map((key) => [key, Array<number>(PAGES).fill(0)]))
  readonly #edits = new Map(KEYS.map((key) => [key, [] as string[]]))
  readonly #versionsByEdit = new Map<string, number[]>()
  readonly #outages: { keys: Key[]; status: number; until: number }[] = []
  readonly #hangs = new Map<string, number>()

  constructor(
    private readonly seed: number,
    private readonly story: Story,
  ) {}

  /** By page. A record is page 0. */
  versionsOf(key: Key): number[] {
    return this.#versions.get(key)!
  }

  /** The record's version that first had the edit. */
  versionsAfter(edit: string): number[] {
    return this.#versionsByEdit.get(edit)!
  }

  change(key: Key, fromPage = 0): void {
    const versions = this.versionsOf(key).map((version, page) => version + Number(page >= fromPage))
    this.#versions.set(key, versions)
  }

  fail(prefix: Prefix, status: number, ms: number): void {
    this.#outages.push({ keys: keysUnder(prefix), status, until: this.story.now + ms })
  }

  /** What is asked for this page and key in the next few milliseconds is never answered. */
  hang(pageName: string, key: Key): void {
    this.#hangs.set(`${pageName} ${key}`, this.story.now)
  }

  read({ key, page, pageName, signal }: Read, caller: Process): Promise<Part> {
    return new Promise((resolve, reject) => {
      const { now } = this.story
      if (caller.isDead || this.requestTimes.push(now) > MAX_REQUESTS) return
      const request = `request ${this.requestTimes.length} for ${pageName}, ${key}`
      const abort = () => {
        this.story.tell(() => `${request}: aborted`)
        reject(signal!.reason)
      }
      signal?.addEventListener('abort', abort)
      const hungAt = this.#hangs.get(`${pageName} ${key}`) ?? -Infinity
      if (now < hungAt + HANG_WINDOW_MS) {
        this.usedHangs.add(hungAt)
        return this.story.tell(() => `${request}: hangs`)
      }
      const outage = this.#outages.findLast(({ keys, until }) => keys.includes(key) && now < until)
      const part = this.#part(key, page)
      const delayMs = this.#delayMs(key)
      this.story.tell(
        () => `${request}: gets ${outage?.status ?? describeParts([part])} at ${now + delayMs}`,
      )
      caller.clock.after(delayMs, () => {
        signal?.removeEventListener('abort', abort)
        if (!outage) return resolve(part)
        this.failedAt.set(key, this.story.now)
        reject(new HttpError(outage.status))
      })
    })
  }

  /** Takes effect at the end of its delay, even if the caller has gone. */
  save({ key, edit, ms, fails }: Save, caller: Process): Promise<void> {
    return new Promise((resolve, reject) => {
      if (caller.isDead || ms === Infinity) return
      setTimeout(() => {
        if (fails) return caller.run(() => reject(new HttpError(500)))
        this.change(key)
        this.#edits.get(key)!.push(edit)
        this.#versionsByEdit.set(edit, this.versionsOf(key))
        this.story.tell(() => `the server has ${key} ${describeParts([this.#part(key, 0)])}`)
        caller.run(resolve)
      }, ms)
    })
  }

  #part(key: Key, page: number): Part {
    const part = { page, version: this.versionsOf(key)[page]!, clears: this.clearTimes.length }
    return isFeed(key) ? part : { ...part, edits: [...this.#edits.get(key)!] }
  }

  #delayMs(key: Key): number {
    const window = Math.floor(this.story.now / DELAY_WINDOW_MS)
    return new Random((this.seed * 1009 + window) * KEYS.length + KEYS.indexOf(key)).pick(DELAYS_MS)
  }
}
