import { Timeline } from '../../simulation/timeline.js'
import { collectUncaught } from '../rig/uncaught.js'
import { describeStep } from './describe.js'
import { Obligations } from './obligations.js'
import { Page } from './page.js'
import type { Key, Level, Program, Step, TabAction, TabName } from './program.js'
import { TRANSIT_MS, type Referee } from './referee.js'
import { HANG_WINDOW_MS, MAX_REQUESTS, Server } from './server.js'
import { Story } from './story.js'
import type { CreateVenue, Venue } from './venue.js'

/** Polls go on for this long after the last step. */
const LAST_POLLS_MS = 2000
/** Enough for the slowest save, the waits for an edit and for a hung request, and every retry. */
const CALMING_MS = 60_000
const SILENCE_MS = 20_000
/** Several times what a run needs. It cuts short a loop of messages, which may make no request. */
const MAX_TIMERS = 8000

export interface RunOptions {
  program: Program
  level: Level
  createVenue: CreateVenue
  /** TanStack's run of the same program. Absent if this is that run. */
  reference?: Run
  keepsStory?: boolean
}

/** One program, played once in one venue. */
export class Run {
  readonly #timeline = new Timeline()
  readonly program: Program
  readonly level: Level
  readonly story: Story
  readonly server: Server
  readonly obligations: Obligations
  readonly venue: Venue
  readonly #reference: Run | undefined
  readonly #pages = new Map<TabName, Page>()
  readonly #loads = new Map<TabName, number>()
  readonly #hangsWithData = new Set<number>()
  #news: { arrivedBy: number; tellAll(): void }[] = []
  #offlineSpells = 0

  static async play(options: RunOptions): Promise<Run> {
    const run = new Run(options)
    const reported: unknown[] = []
    const { warn, error } = console
    // Warnings are advice, such as that a class has no codec.
    Object.assign(console, { warn() {}, error: (...parts: unknown[]) => reported.push(...parts) })
    limitTimers(() => run.#stall())
    try {
      const play = () => run.#play().catch((thrown) => reported.push(thrown))
      reported.push(...(await collectUncaught(play)))
      run.#checkReports(reported)
    } finally {
      Object.assign(console, { warn, error })
      run.#timeline.restore()
    }
    return run
  }

  private constructor({ program, level, createVenue, reference, keepsStory = false }: RunOptions) {
    this.program = program
    this.level = level
    this.#reference = reference
    this.story = new Story(keepsStory)
    this.server = new Server(program.seed, this.story)
    this.obligations = new Obligations(this.story)
    this.venue = createVenue(program.setup, this.server)
  }

  get isReference(): boolean {
    return !this.#reference
  }

  get pageCount(): number {
    return this.#pages.size
  }

  /** For what reaches every tab at 'everything'. It also hits the steps taken while it travels. */
  reachEveryTab(tell: (referee: Referee) => void): void {
    if (this.level !== 'everything') return
    const tellAll = () => this.#pages.forEach(({ referee }) => tell(referee))
    tellAll()
    this.#news.push({ arrivedBy: this.story.now + TRANSIT_MS, tellAll })
  }

  async #play(): Promise<void> {
    const { steps } = this.program
    try {
      for (const [index, step] of steps.entries()) {
        await this.#timeline.advance(step.at - this.story.now)
        this.story.tell(() => `> ${describeStep(step)}`)
        this.#take(step, `at ${step.at} (step ${index + 1})`)
        this.#news = this.#news.filter(({ arrivedBy }) => arrivedBy >= step.at)
        for (const { tellAll } of this.#news) tellAll()
      }
      await this.#timeline.advance(LAST_POLLS_MS)
      for (const page of this.#pages.values()) page.stopPolls()
      await this.#timeline.advance(CALMING_MS + SILENCE_MS)
      this.#conclude()
      // Closing ends every obligation, so it has to come after the verdicts.
      await this.#timeline.advance(1)
    } finally {
      for (const name of this.#pages.keys()) this.#close(name, true)
    }
  }

  #take(step: Step, cause: string): void {
    switch (step.kind) {
      case 'change':
        return this.server.change(step.key, step.fromPage)
      case 'socket':
        this.server.change(step.key, step.fromPage)
        return [...this.#pages.values()].forEach((page, index) =>
          page.tab.process.clock.after(index, () => page.invalidate(step.key, cause)),
        )
      case 'outage':
        return this.server.fail(step.key, step.status, step.ms)
      case 'offline':
        this.#countOffline(1)
        return void setTimeout(() => this.#countOffline(-1), step.ms)
      case 'close':
      case 'crash':
        return this.#close(step.tab, step.kind === 'crash')
      case 'reload':
        return this.#reload(step.tab, cause)
      default:
        return this.#act(this.#pages.get(step.tab) ?? this.#open(step.tab), step, cause)
    }
  }

  #act(page: Page, action: TabAction, cause: string): void {
    if ('hangs' in action) this.#hang(page, action.key)
    page.act(action, cause)
  }

  /**
   * A hang must be no worse for us than for TanStack. So there is none if TanStack made no request
   * here, or if ours would be a first load, which no refetch replaces, and TanStack's was not.
   */
  #hang(page: Page, key: Key): void {
    const { now } = this.story
    const reference = this.#reference
    if (reference && !reference.server.usedHangs.has(now)) return
    if (page.hasData(key)) this.#hangsWithData.add(now)
    else if (reference && reference.#hangsWithData.has(now)) return
    this.server.hang(page.name, key)
    setTimeout(() => this.server.usedHangs.has(now) && page.referee.hangs(key), HANG_WINDOW_MS)
  }

  /** The pages of tab A are named A, A' and so on. */
  #open(name: TabName, isReload = false): Page {
    const loads = this.#loads.get(name) ?? 0
    const page = new Page(this, name + "'".repeat(loads), name, isReload)
    this.#loads.set(name, loads + 1)
    this.#pages.set(name, page)
    if (this.#offlineSpells > 0) page.setOnline(false)
    return page
  }

  #close(name: TabName, isCrash: boolean): void {
    this.#pages.get(name)?.close(isCrash)
    this.#pages.delete(name)
  }

  #reload(name: TabName, cause: string): void {
    const views = this.#pages.get(name)?.views
    if (!views) return
    this.#close(name, false)
    const page = this.#open(name, true)
    for (const [key, { pollMs }] of views) {
      page.mount(key, cause, pollMs)
      // With persistence, fresh stored data rightly costs no request.
      if (this.program.setup.persistence) continue
      page.referee.owes('fresh', key, cause, this.server.versionsOf(key).slice(0, 1))
    }
  }

  #countOffline(change: number): void {
    this.#offlineSpells += change
    const isOnline = this.#offlineSpells === 0
    if (isOnline) this.story.tell(() => 'every tab is online')
    for (const page of this.#pages.values()) page.setOnline(isOnline)
  }

  #conclude(): void {
    for (const { referee } of this.#pages.values()) referee.concludes()
    const { requestTimes } = this.server
    const last = requestTimes.at(-1) ?? 0
    const haveEnded = requestTimes.length <= MAX_REQUESTS && last < this.story.now - SILENCE_MS
    const how = () => `There were ${requestTimes.length} requests, the last at ${last}.`
    this.obligations.open('requestsEnd', 'the run').check(haveEnded, how)
  }

  /** Nothing works after this, so it is the only breach that counts from here on. */
  #stall(): void {
    const how = () => `Something loops: the run has set ${MAX_TIMERS} timers.`
    this.obligations.open('requestsEnd', 'the run').check(false, how)
    this.obligations.countUntil = this.story.now
  }

  #checkReports(reported: unknown[]): void {
    const obligation = this.obligations.open('nothingReported', 'the run')
    const texts = reported.slice(0, 3).map((report) => `${(report as Error)?.stack ?? report}`)
    obligation.check(texts.length === 0, () => texts.join('\n'))
  }
}

/** Drops every timer past the limit, until the timeline is restored. */
function limitTimers(onLimit: () => void): void {
  const add = setTimeout
  let count = 0
  const limited = (callback: () => void, delayMs?: number) => {
    if (++count === MAX_TIMERS) onLimit()
    return count < MAX_TIMERS ? add(callback, delayMs) : undefined
  }
  Object.assign(globalThis, { setTimeout: limited })
}
