import { DEFAULT_TIMEOUT_MS } from '../../client/connect/link-loader.js'
import type { Random } from '../../shared/testing/random.js'
import type { Process } from '../world/process.js'
import { World, type Tab } from '../world/world.js'
import { FETCHED_KEYS, LIST_KEYS } from './keys.js'
import type { ListWatch } from './list-watch.js'
import { loaderOf } from './own-page.js'
import type { Simulation } from './simulation.js'

const MAX_TABS = 4
/** One more in a row and a tab would rightly fall back. */
const DEATHS_BORNE = 4
export const [OLD_BUILD, NEW_BUILD] = ['old', 'new']

interface LinkCode {
  /** It has failed, or takes longer than a tab waits. */
  isOverdue: boolean
  failuresLeft: number
}

export type SimulatedTab = Tab & {
  name: string
  build: string
  isAlive: boolean
  hasJoined?: boolean
  /** The link's code, which the tab loads after it has started. */
  code: LinkCode
  watches: ReturnType<Tab['observe']>[]
  lists: Map<string[], ListWatch>
  isSharing(): boolean
  /** The same for all that share a cache at this moment. */
  cacheName(): string
}

/** The tabs and workers of one run, and what can befall them. */
export class Browser {
  readonly world: World
  readonly tabs: SimulatedTab[] = []
  /** What a tab that is opened now gets. It is also the address of its worker. */
  build = OLD_BUILD
  readonly #simulation: Simulation
  readonly #random: Random
  #workerDeaths = 0

  constructor(simulation: Simulation, random: Random) {
    this.#simulation = simulation
    this.#random = random
    const serve = (process, { workersStarted }, build) => {
      process.name = `worker ${workersStarted} (${build})`
      return this.#serve(process, build, build)
    }
    this.world = new World(serve, () => random.pick([0, 10, 70]))
    this.world.disks.latencyMs = () => random.pick([0, 2, 30])
    this.world.deploy(this.build)
  }

  get living(): SimulatedTab[] {
    return this.tabs.filter(({ isAlive }) => isAlive)
  }

  /** Those that some tab still runs. */
  get builds(): string[] {
    return [...new Set(this.living.map(({ build }) => build))]
  }

  get hasRoom(): boolean {
    return this.living.length < MAX_TABS
  }

  deploy(): void {
    if (this.build !== NEW_BUILD) this.world.deploy((this.build = NEW_BUILD))
  }

  openTab(slowestMs: number): SimulatedTab {
    const { build, world } = this
    const { features, story, clears } = this.#simulation
    // A worker ends with its last tab. One that lingered would miss the other build's clears.
    if (features.has('builds') && !this.builds.includes(build)) this.killWorker(build)
    const load = loaderOf(
      () => process,
      () => this.#serve(process, build, tab.name),
    )
    const code = { isOverdue: false, failuresLeft: this.#drawFailures() }
    const opened = world.openTab({
      address: build,
      latencyMs: () => this.#random.pick([0, 1, slowestMs]),
      lockMs: this.#random.pick([1, 7]),
      linkCode: () => this.#loadLinkCode(code),
      connect: {
        version: this.#versionOf(build),
        load: features.has('load') ? load : undefined,
        onError: (error) => error.name === 'StorageError' || this.#simulation.reported(error),
      },
    })
    const { client, process } = opened
    const tab: SimulatedTab = Object.assign(opened, {
      name: (process.name = `tab ${this.tabs.length}`),
      build,
      isAlive: true,
      code,
      watches: [],
      lists: new Map(),
      isSharing() {
        const { mode, status } = client.getConnection()
        return mode === 'shared-worker' && status === 'connected'
      },
      cacheName: () => (client.getConnection().mode === 'in-thread' ? tab.name : build),
    })
    this.tabs.push(tab)
    for (const queryKey of [...FETCHED_KEYS, ...LIST_KEYS]) {
      if (queryKey.includes('requests')) client.setQueryDefaults(queryKey, { shared: 'requests' })
    }
    clears.opened(tab)
    this.#follow(tab)
    story.trace(() => `${tab.name} is of the ${build} build`)
    return tab
  }

  dispose(tab: SimulatedTab): void {
    tab.isAlive = false
    tab.onlineManager.setOnline(true)
    tab.focusManager.setFocused(true)
    tab.client.dispose()
  }

  crash(tab: SimulatedTab, losesMessages: boolean): void {
    tab.isAlive = false
    tab.process.kill()
    if (losesMessages) tab.workerPort?.dropInbox()
    for (const watch of [...tab.watches, ...tab.lists.values()]) watch.stop()
  }

  killWorker(build: string): void {
    const mayFallBack = this.#simulation.features.has('fallbacks')
    if (!this.world.runningAt(build)) return
    const isAttended = this.tabs.some((tab) => tab.build === build && !tab.process.isDead)
    if (isAttended && ++this.#workerDeaths > DEATHS_BORNE && !mayFallBack) return
    this.world.killWorker(build)
    for (const tab of this.tabs) {
      if (tab.build === build && this.#random.chance(0.5)) tab.port?.dropInbox()
    }
  }

  pause(process: Process, ms: number): void {
    this.#simulation.backend.pausedUntil.set(process, performance.now() + ms)
    process.pause()
    this.#simulation.holdUp(ms, () => process.resume())
  }

  navigate(tab: SimulatedTab, ms: number): void {
    tab.goAway()
    this.#simulation.holdUp(ms, () => tab.comeBack())
  }

  breakDisk(fault: 'hang' | 'closed' | 'full' | 'null', ms: number): void {
    const { disks } = this.world
    if (fault === 'hang') disks.hang()
    disks.fault = (_, change) => {
      if (fault === 'closed') throw new DOMException('It is closing.', 'InvalidStateError')
      if (fault === 'full' && change?.put?.length) throw new DOMException('', 'QuotaExceededError')
      if (fault === 'null' && change) throw null
    }
    this.#simulation.endAfter(ms, () => {
      disks.fault = () => {}
      disks.recover()
    })
  }

  #drawFailures(): number {
    return this.#simulation.features.has('lateCode') ? this.#random.pick([0, 0, 0, 1, 2]) : 0
  }

  #loadLinkCode(code: LinkCode): Promise<void> {
    const isLate = this.#simulation.features.has('lateCode')
    const ms = this.#random.pick(isLate ? [5, 100, 700, 2500, 6000] : [0, 1, 20])
    code.isOverdue ||= code.failuresLeft > 0 || ms > DEFAULT_TIMEOUT_MS
    return new Promise((resolve, reject) => {
      this.#simulation.holdUp(ms, () => {
        if (code.failuresLeft-- > 0) return reject(new TypeError('Failed to fetch the chunk'))

        resolve()
      })
    })
  }

  #versionOf(build: string): string | undefined {
    return this.#simulation.features.has('builds') ? build : undefined
  }

  #serve(process: Process, build: string, cacheName: string) {
    const { backend, post, features } = this.#simulation
    const kinds = build === NEW_BUILD ? (['letter', 'parcel'] as const) : (['letter'] as const)
    return {
      version: this.#versionOf(build),
      queries: [
        { queryKey: FETCHED_KEYS[0], queryFn: backend.queryFn(process, () => cacheName) },
        ...(features.has('layers') ? [post!.listDefinition(process)] : []),
      ],
      mutations: [
        { mutationKey: ['save'], mutationFn: backend.mutationFn(process) },
        ...(post ? kinds.map((kind) => post.definition(kind, process)) : []),
      ],
      persist: post && this.world.persistence(process),
    }
  }

  #follow(tab: SimulatedTab): void {
    const { audit, backend, calm, features, story } = this.#simulation
    tab.client.getQueryCache().subscribe(({ type, query: { queryKey, state } }) => {
      if (type !== 'updated' || queryKey[0] === LIST_KEYS[0][0]) return
      story.trace(() => `${queryKey} in ${tab.name} is ${state.data} (${state.fetchStatus})`)
      if (state.data) audit.shown(tab, state.data)
      if (state.fetchStatus === 'paused')
        backend.pausedKeys.add(`${queryKey} in ${tab.cacheName()}`)
    })

    tab.client.subscribeToConnection(({ mode, status, reason }) => {
      story.trace(() => `${tab.name} is ${status} in mode ${mode}`)
      calm.disturbFor(0)
      tab.hasJoined ||= tab.isSharing()
      // Until a worker has answered, only the timeout tells of its death.
      const isUnanswered = !tab.hasJoined && reason === 'timeout' && this.#workerDeaths >= 3
      if (mode === 'shared-worker' || features.has('fallbacks') || isUnanswered) return
      if (tab.code.isOverdue && !tab.hasJoined) return
      story.complain('needless fallback', `${tab.name} fell back for ${reason}.`)
    })
  }
}
