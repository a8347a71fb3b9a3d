import { isDeepStrictEqual } from 'node:util'
import { Random } from '../../../shared/testing/random.js'
import { World, type Tab } from '../../testing/world.js'
import { ACTIONS, FETCHED_KEYS, LOG_KEYS } from './actions.js'
import { Audit } from './audit.js'
import { Backend } from './backend.js'
import { PostOffice } from './post-office.js'
import { Timeline } from './timeline.js'

const STEPS = 50
const MAX_TABS = 4
/** One more in a row and a tab would rightly give up on the worker. */
const MAX_WORKER_DEATHS = 4
const LONG_PAUSE_MS = 1000
const GC_TIME_MS = 5 * 60_000

export type SimulatedTab = Tab & {
  name: string
  isAlive: boolean
  watches: ReturnType<Tab['observe']>[]
  written: Set<string>
}

/** One seeded run: random actions and faults, then calm, then the invariants. */
export class Simulation {
  readonly random: Random
  readonly audit = new Audit()
  readonly backend: Backend
  /** Present in the runs that have persistence. */
  readonly post: PostOffice | undefined
  readonly problems = new Set<string>()
  readonly story: string[] = []
  readonly #timeline = new Timeline()
  readonly #world: World
  readonly #tabs: SimulatedTab[] = []
  readonly #unsettled = new Set<{ tab: SimulatedTab; what: string }>()
  #workerDeaths = 0

  constructor(seed: number) {
    this.random = new Random(seed)
    this.backend = new Backend(this.random, (problem) => this.problems.add(problem))
    const complain = (problem) => this.problems.add(problem)
    this.post = this.random.chance(0.5) ? new PostOffice(this.random, complain) : undefined
    const serve = (process, world) => {
      if (this.#workerDeaths > 0) this.audit.workerRestarted()
      return {
        queries: [{ queryKey: FETCHED_KEYS[0], queryFn: this.backend.queryFn(process) }],
        mutations: [
          { mutationKey: ['save'], mutationFn: this.backend.mutationFn(process) },
          ...(this.post ? [this.post.definition(process)] : []),
        ],
        persist: this.post && world.persistence(process),
      }
    }
    this.#world = new World(serve, () => this.random.pick([0, 10, 70]))
    this.#world.disks.latencyMs = () => this.random.pick([0, 2, 30])
  }

  async run(): Promise<void> {
    try {
      this.openTab()
      this.openTab()
      for (let step = 0; step < STEPS; step++) {
        this.#act()
        // Often in the same tick, and often while messages are on their way.
        if (this.random.chance(0.7)) await this.#timeline.advance(this.#gapMs())
      }
      await this.#calmDown()
      this.#checkConvergence()
      this.#checkDisk()
      await this.#checkLeaks()
    } finally {
      this.#timeline.restore()
    }
  }

  track(tab: SimulatedTab, what: string, promise: Promise<unknown> | undefined): void {
    const entry = { tab, what }
    const settle = () => this.#unsettled.delete(entry)
    this.#unsettled.add(entry)
    Promise.resolve(promise).then(settle, settle)
  }

  openTab(): void {
    if (this.#living.length >= MAX_TABS) return
    const slowestMs = this.random.pick([1, 8, 40])
    const opened = this.#world.openTab({
      latencyMs: () => this.random.pick([0, 1, slowestMs]),
      connect: {
        onError: (error) => error.name === 'StorageError' || this.problems.add(`${error}`),
      },
    })
    for (const queryKey of FETCHED_KEYS.filter((key) => key[2] === 'requests')) {
      opened.client.setQueryDefaults(queryKey, { shared: 'requests' })
    }
    const name = `tab ${this.#tabs.length}`
    const tab = Object.assign(opened, { name, isAlive: true, watches: [], written: new Set() })
    this.#tabs.push(tab)
    tab.client.getQueryCache().subscribe(({ type, query }) => {
      if (type !== 'updated') return
      this.#see(tab, query.state.data)
      if (query.state.fetchStatus === 'paused') this.backend.pausedKeys.add(query.queryKey.join())
    })
  }

  dispose(tab: SimulatedTab): void {
    tab.isAlive = false
    tab.onlineManager.setOnline(true)
    tab.focusManager.setFocused(true)
    tab.client.dispose()
  }

  crash(tab: SimulatedTab): void {
    tab.isAlive = false
    tab.process.kill()
    if (this.random.chance(0.5)) tab.workerPort.dropInbox()
    for (const watch of tab.watches) watch.stop()
  }

  killWorker(): void {
    if (++this.#workerDeaths > MAX_WORKER_DEATHS) return
    this.#world.killWorker()
    for (const tab of this.#tabs) if (this.random.chance(0.5)) tab.port.dropInbox()
  }

  pause(tab: SimulatedTab, ms: number): void {
    if (ms > LONG_PAUSE_MS) this.audit.absence(ms)
    this.backend.pausedUntil.set(tab.process, Date.now() + ms)
    tab.process.pause()
    setTimeout(() => tab.process.resume(), ms)
  }

  navigate(tab: SimulatedTab, ms: number): void {
    this.audit.absence(ms)
    tab.goAway()
    setTimeout(() => tab.comeBack(), ms)
  }

  breakDisk(): void {
    const { disks } = this.#world
    const fault = this.random.pick(['hang', 'closed', 'full', 'null'])
    if (fault === 'hang') disks.hang()
    disks.fault = (_, change) => {
      if (fault === 'closed') throw new DOMException('It is closing.', 'InvalidStateError')
      if (fault === 'full' && change?.put?.length) throw new DOMException('', 'QuotaExceededError')
      if (fault === 'null' && change) throw null
    }
    setTimeout(
      () => {
        disks.fault = () => {}
        disks.recover()
      },
      this.random.pick([3, 100, 2000, 12_000]),
    )
  }

  get #living(): SimulatedTab[] {
    return this.#tabs.filter(({ isAlive }) => isAlive)
  }

  #gapMs(): number {
    return this.random.pick([0, 0, 1, 1, 3, 10, 40, 150, 600])
  }

  #act(): void {
    const awake = this.#living.filter(({ process }) => !process.isPaused)
    if (awake.length === 0) return this.openTab()
    const tab = this.random.pick(awake)
    const actions = Object.entries(ACTIONS)
    let rest = this.random.fraction() * actions.reduce((sum, [, [weight]]) => sum + weight, 0)
    const [name, [, action]] = actions.find(([, [weight]]) => (rest -= weight) < 0)!
    this.story.push(`${Date.now() % 1_000_000} ${tab.name}: ${name}`)
    action(this, tab)
  }

  #see(tab: SimulatedTab, log: string[] = []): void {
    if (new Set(log).size < log.length) this.problems.add(`${tab.name} showed a repeat: ${log}.`)
    for (const token of log) if (!tab.written.has(token)) this.audit.heldBy(token, tab)
  }

  async #calmDown(): Promise<void> {
    while (this.#living.some(({ process }) => process.isPaused)) await this.#timeline.advance(500)
    for (const tab of this.#tabs.filter(({ process }) => !process.isDead)) {
      tab.workerPort.filter = () => true
      tab.onlineManager.setOnline(true)
      tab.focusManager.setFocused(true)
      for (const { observer } of tab.isAlive ? tab.watches : []) {
        observer.setOptions({ ...observer.options, refetchInterval: false })
      }
    }
    // Only a later batch shows that one was lost.
    this.#world.hub.setEnv({})
    // The outbox needs a tab.
    if (this.#living.length === 0) this.openTab()
    await this.#timeline.advance(60_000)
    const [tab] = this.#living
    const flushed = tab.client.flush().catch((error) => this.problems.add(`At last, ${error}`))
    this.track(tab, 'the last flush', flushed)
    await this.#timeline.advance(5000)
  }

  #checkConvergence(): void {
    const { hub } = this.#world
    for (const { tab, what } of this.#unsettled) {
      if (!tab.process.isDead) this.problems.add(`${what} in ${tab.name} never settled.`)
    }
    for (const { name, client } of this.#living) {
      const { mode, status } = client.getConnection()
      if (mode !== 'shared-worker' || status !== 'connected') {
        this.problems.add(`${name} is ${status} in mode ${mode}.`)
      }
      for (const { queryKey, state } of client.getQueryCache().getAll()) {
        const truth = hub.client.getQueryState(queryKey)
        const same = ['data', 'dataUpdatedAt', 'status', 'isInvalidated', 'fetchStatus'].every(
          (field) => isDeepStrictEqual(state[field], truth?.[field]),
        )
        const isOwn = queryKey[2] === 'requests'
        if (!same && !isOwn) this.problems.add(`${name} differs from the worker on ${queryKey}.`)
        if (state.fetchStatus !== 'idle') this.problems.add(`${name} still fetches ${queryKey}.`)
      }
    }
    for (const key of LOG_KEYS) {
      const log = hub.client.getQueryData<string[]>(key)
      for (const problem of this.audit.problemsWith(key.join(), log)) this.problems.add(problem)
    }
  }

  #checkDisk(): void {
    const { disks, hub } = this.#world
    for (const { key, value } of disks.all('query')) {
      const queryKey = JSON.parse(key[2])
      const inMemory = hub.client.getQueryState(queryKey)
      if (inMemory?.data && !isDeepStrictEqual(inMemory.data, value.data.value)) {
        this.problems.add(`The disk differs from the worker on ${queryKey}.`)
      }
      for (const problem of this.audit.clearedIn(value.data.value)) this.problems.add(problem)
    }
    this.post?.checkAllDelivered()
  }

  async #checkLeaks(): Promise<void> {
    for (const tab of this.#living) this.dispose(tab)
    await this.#timeline.advance(2 * GC_TIME_MS)
    const { hub, locks, disks } = this.#world
    const survivors = this.#tabs.filter(({ process }) => !process.isDead)
    const leftovers = {
      sessions: hub.tabs.size,
      queries: hub.cache.all().length,
      mutations: hub.mutations.size,
      scopes: hub.scopes.size,
      outboxRecords: disks.all('mutation').filter(({ value }) => !this.post.isRefused(value))
        .length,
      locks: locks.names.length - 1,
      lockRequests: locks.waiterCount,
      ports: survivors.flatMap(({ ports }) => ports).filter(([port]) => !port.isClosed).length,
    }
    for (const [what, count] of Object.entries(leftovers)) {
      if (count !== 0) this.problems.add(`${count} ${what} leaked.`)
    }
  }
}
