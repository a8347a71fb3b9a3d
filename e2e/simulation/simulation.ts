import { Random } from '../../shared/testing/random.js'
import { ACTIONS } from './actions.js'
import { Audit } from './audit.js'
import { Backend } from './backend.js'
import { Browser, type SimulatedTab } from './browser.js'
import { Calm } from './calm.js'
import { Clears } from './clears.js'
import { FAULTS } from './faults.js'
import { drawFeatures, type Feature } from './features.js'
import { checkDisk, checkLeaks, checkTabs } from './invariants.js'
import { LIST_KEYS } from './keys.js'
import { ListWatch } from './list-watch.js'
import { PostOffice } from './post-office.js'
import { Story } from './story.js'
import { Timeline } from './timeline.js'

const STEP_COUNTS = [10, 20, 30, 50]
const GAPS_MS = [0, 0, 1, 1, 3, 10, 40, 150, 600]
/** A run has to end before tabs collect the queries that they hold. */
const GC_TIME_MS = 5 * 60_000
const MAX_TIMERS = 50_000
const POLL_ON_MS = 5000
const MAX_IDLE_MS = 45_000
/** A tab that has fallen back tries at doubling intervals, so it takes about as long as the trouble. */
const REJOIN_MS = 100_000

export interface RunOptions {
  /** Features to leave out. */
  without?: string[]
  /** Steps to leave out, by number. The others draw as they did. */
  skips?: number[]
  isTraced?: boolean
}

/** One seeded run: random actions and faults, then calm, then the invariants. */
export class Simulation {
  readonly timeline = new Timeline()
  readonly story: Story
  readonly features: Set<Feature>
  readonly stepCount: number
  readonly calm = new Calm()
  readonly clears = new Clears(this.calm)
  readonly audit: Audit
  readonly backend: Backend
  /** Present in the runs that have persistence. */
  readonly post: PostOffice | undefined
  readonly browser: Browser
  /** What mutations have failed with. The tab's next flush may rightly reject with the same. */
  readonly failures = new Set<unknown>()
  readonly #random: Random
  readonly #skips: number[]
  readonly #unsettled = new Set<{ tab: SimulatedTab; what: string }>()
  #faultsEndAt = 0
  #idleMs = 0
  #idleLeftMs = MAX_IDLE_MS

  constructor(seed: number, { without = [], skips = [], isTraced = false }: RunOptions) {
    this.#random = new Random(seed)
    this.#skips = skips
    this.timeline.timersLeft = MAX_TIMERS
    this.story = new Story(isTraced)
    this.features = drawFeatures(this.#random, without)
    this.stepCount = this.#random.pick(STEP_COUNTS)
    this.audit = new Audit(this.clears, this.story.complain)
    this.backend = new Backend(this.#fork(), this.story.complain)
    const post = new PostOffice(this.#fork(), this.features, this.story)
    this.post = this.features.has('disk') ? post : undefined
    this.browser = new Browser(this, this.#fork())
  }

  async run(): Promise<void> {
    const actions = Object.entries({ ...ACTIONS, ...FAULTS }).filter(
      ([, [, needs]]) => !needs || this.features.has(needs),
    )
    const { retry } = this.post ?? {}
    this.story.tell(`With ${[...this.features].join(', ')} ${JSON.stringify(retry) ?? ''}`)
    this.openTab(this.#fork())
    this.openTab(this.#fork())
    for (let step = 0; step < this.stepCount; step++) {
      const random = this.#fork()
      // Often in the same tick, and often while messages are on their way.
      const gapMs = random.chance(0.7) ? random.pick(GAPS_MS) : undefined
      if (!this.#skips.includes(step)) this.#act(actions, random)
      if (gapMs !== undefined || this.#idleMs) await this.timeline.advance(this.#idleMs || gapMs!)
      this.#idleMs = 0
    }
    await this.#calmDown()
    await this.#conclude()
  }

  track(tab: SimulatedTab, what: string, promise: Promise<unknown> | undefined): void {
    const entry = { tab, what }
    const settle = () => this.#unsettled.delete(entry)
    this.#unsettled.add(entry)
    Promise.resolve(promise).then(settle, settle)
  }

  readonly reported = (error): void => this.story.complain('reported', `${error?.stack ?? error}`)

  openTab(random: Random): SimulatedTab {
    const tab = this.browser.openTab(random.pick([1, 8, 40]))
    this.signIn(tab)
    if (this.features.has('layers') && random.chance(0.7)) this.watchList(tab, random)
    return tab
  }

  signIn({ client }: SimulatedTab): void {
    if (!this.features.has('tokens')) return
    this.post!.envChanges++
    client.setEnv({ token: this.post!.token })
  }

  watchList(tab: SimulatedTab, random: Random): string {
    const [key, staleTime] = [random.pick(LIST_KEYS), random.pick([0, Infinity])]
    if (!tab.lists.has(key)) tab.lists.set(key, new ListWatch(this, tab, key, staleTime))
    return `${key}`
  }

  /** Calm begins only when every fault has ended. */
  endAfter(ms: number, end: () => void): void {
    this.#faultsEndAt = Math.max(this.#faultsEndAt, performance.now() + ms)
    setTimeout(end, ms)
  }

  /** The same, for a fault that keeps news from a tab or a worker. */
  holdUp(ms: number, end: () => void): void {
    this.calm.disturbFor(ms)
    this.endAfter(ms, end)
  }

  /** Puts off the next step. */
  idle(ms: number): void {
    this.#idleMs = Math.min(ms, this.#idleLeftMs)
    this.#idleLeftMs -= this.#idleMs
  }

  /** Each part and each step draws by itself, so that one can be left out. */
  #fork(): Random {
    return new Random(this.#random.below(2 ** 32))
  }

  #act(actions: [string, (typeof ACTIONS)[string]][], random: Random): void {
    const { browser, story } = this
    let rest = random.fraction() * actions.reduce((sum, [, [weight]]) => sum + weight, 0)
    const [name, [, , action]] = actions.find(([, [weight]]) => (rest -= weight) < 0)!
    const tab = random.pick(browser.living.filter(({ process }) => !process.isPaused))
    if (!tab) return void (browser.hasRoom && story.tell(`${this.openTab(random).name} opens`))
    const line = story.tell(`${tab.name}: ${name}`)
    const words = action(this, tab, random)
    if (typeof words === 'string') story.lines[line] += ` ${words}`
  }

  get #faultsLeftMs(): number {
    return Math.max(0, this.#faultsEndAt - performance.now())
  }

  #stopPolls(): void {
    const awake = this.browser.living.filter(({ process }) => !process.isPaused)
    for (const { observer } of awake.flatMap(({ watches }) => watches)) {
      const { options } = observer
      if (options.refetchInterval) observer.setOptions({ ...options, refetchInterval: false })
    }
  }

  async #calmDown(): Promise<void> {
    const { browser, timeline, post } = this
    // Polls are costly, so those of tabs that are awake stop before a long fault has ended.
    await timeline.advance(Math.min(POLL_ON_MS, this.#faultsLeftMs))
    this.#stopPolls()
    await timeline.advance(this.#faultsLeftMs)
    this.#stopPolls()
    this.story.tell('Calm')
    if (post) post.losesMessages = false
    for (const tab of browser.tabs.filter(({ process }) => !process.isDead)) {
      for (const [, workerPort] of tab.ports) workerPort.filter = () => true
      tab.onlineManager.setOnline(true)
      tab.focusManager.setFocused(true)
    }
    // The outbox needs a tab, of a build that knows every kind of mutation.
    if (!browser.builds.includes(browser.build)) this.openTab(this.#fork())
    for (let waitedMs = 0; waitedMs < REJOIN_MS; waitedMs += 2000) {
      await timeline.advance(2000)
      if (browser.living.every((tab) => tab.isSharing())) break
    }
    for (const build of browser.builds) {
      // Only a later batch shows that one was lost.
      browser.world.workerAt(build).partition.environment.set({}, Infinity)
      this.signIn(browser.living.find((tab) => tab.build === build)!)
    }
    await timeline.advance(60_000)
  }

  async #conclude(): Promise<void> {
    const { browser, story, timeline, post } = this
    const lists = browser.living.flatMap((tab) => [...tab.lists.values()])
    for (const list of lists) list.checkSettled()
    for (const list of lists) void list.refetch()
    await timeline.advance(lists.length > 0 ? 5000 : 0)
    for (const list of lists) list.checkRefetched()
    for (const tab of browser.tabs) tab.lists.forEach((list) => list.checkDrops())

    for (const build of browser.builds) {
      const tab = browser.living.find((one) => one.build === build)!
      const complain = (error) => story.complain('last flush failed', `${tab.name}: ${error}`)
      const flushed = tab.client.flush().catch((error) => {
        if (!this.failures.has(error)) throw error
        return tab.client.flush()
      })
      this.track(tab, 'the last flush', flushed.catch(complain))
      const listed = post && tab.client.getOutbox().list()
      const checked = listed?.then((entries) => entries.forEach((one) => post!.checkEntry(one)))
      this.track(tab, 'the last listing', checked?.catch(complain))
    }
    await timeline.advance(5000)
    for (const { tab, what } of this.#unsettled) {
      if (!tab.process.isDead) story.complain('never settled', `${what} in ${tab.name}.`)
    }
    checkTabs(this)
    checkDisk(this)
    post?.checkAllDelivered()

    for (const tab of browser.living) browser.dispose(tab)
    await timeline.advance(2 * GC_TIME_MS)
    checkLeaks(this)
  }
}
