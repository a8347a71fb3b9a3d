import { onTestFinished, vi } from 'vitest'
import type { Partition } from '../../worker/host/partition.js'
import { Partitions } from '../../worker/host/partitions.js'
import { persistIn, type IndexedDbOptions } from '../../worker/persist/indexed-db.js'
import { Server } from '../../worker/host/server.js'
import type { ServeOptions } from '../../worker/host/types.js'
import { connectOn } from '../../client/connect/connect.js'
import type { Platform } from '../../client/link/platform.js'
import { joinWhenReady } from '../../client/link/join/join.js'
import { FakeLockManager } from './fake-lock-manager.js'
import { environmentManager, FocusManager, OnlineManager } from '../../client/index.js'
import { QueryClient, QueryObserver } from '../../client/index.js'
import type { ConnectOptions, QueryClientConfig, QueryObserverOptions } from '../../client/index.js'
import * as layerCode from '../../client/layers/index.js'
import { FakeDisks } from './fake-disk.js'
import { FakeLocks } from './fake-locks.js'
import { fakeStorage } from './fake-storage.js'
import { FakePort } from './fake-port.js'
import { Process } from './process.js'

export interface TabOptions extends QueryClientConfig {
  /** Each way, for every message. */
  latencyMs?: number | (() => number)
  codecs?: ConnectOptions['codecs']
  connect?: Partial<ConnectOptions>
  platform?: Partial<Platform>
  /** Of the tab's worker. By default, that of the last deploy at each dial. */
  address?: string
  /** Called for each try to load the link's code, which arrives or fails with the promise. */
  linkCode?: () => Promise<unknown>
  /** How long the lock manager takes to answer. */
  lockMs?: number
}

type Serve = ServeOptions | ((worker: Process, world: World, address: string) => ServeOptions)
type Script = 'served' | 'slow' | 'missing'
export type Tab = ReturnType<World['openTab']>

/** A worker and its tabs in one thread: the real code on both sides, on fake ports and timers. */
export class World {
  readonly locks: FakeLocks
  readonly lockManager = new FakeLockManager()
  readonly disks = new FakeDisks()
  workersStarted = 0
  isDeviceOffline = false
  readonly #serve: Serve
  readonly #broadcasts = new Map<string, FakePort[]>()
  readonly localStorage = fakeStorage()
  #address = 'worker.js'
  readonly #workers = new Map<string, { process: Process; partition: Partition; server: Server }>()
  #script: Script = 'served'
  /** The workers whose script has yet to arrive, each with the dials that wait for it. */
  readonly #downloads = new Map<string, { process: Process; dials: Map<FakePort, () => void> }>()

  /** The caller has installed fake timers. `createWorld` does that, and cleans up. */
  constructor(serve: Serve = {}, noticeMs = () => 5) {
    this.#serve = serve
    this.locks = new FakeLocks(noticeMs)
  }

  /** Starts one if none is running, as a browser does. */
  get worker() {
    return this.workerAt(this.#address)
  }

  workerAt(address: string) {
    return this.runningAt(address) ?? this.#start(address, new Process())
  }

  runningAt(address: string) {
    const worker = this.#workers.get(address)
    return worker?.process.isDead ? undefined : worker
  }

  get partition(): Partition {
    return this.worker.partition
  }

  /** Stands in for `indexedDb(options)` in a worker of this world. */
  persistence(worker: Process, options: IndexedDbOptions = {}) {
    return persistIn(options, {
      openDisk: (name) => this.disks.open(name, worker),
      locks: this.locks.seenBy(worker),
      broadcast: (name) => this.#broadcast(name, worker, () => 1),
      isDeviceOffline: () => this.isDeviceOffline,
    })
  }

  /** As another build would: the tabs that are opened from now on get a worker of their own. */
  deploy(address = `${this.#address}+`): void {
    this.#workers.delete(address)
    this.#address = address
  }

  killWorker(address = this.#address): void {
    this.#workers.get(address)?.process.kill()
  }

  /** What a worker that has to be started meets from now on. A slow script waits for the next call. */
  setScript(script: Script): void {
    this.#script = script
    for (const [address, { process, dials }] of script === 'slow' ? [] : this.#downloads) {
      this.#downloads.delete(address)
      const server = script === 'served' && this.#start(address, process).server
      for (const [port, fail] of dials) {
        if (server) server.accept(port)
        else fail()
      }
      process.resume()
    }
  }

  openTab({
    latencyMs = 1,
    codecs,
    connect,
    platform,
    address,
    linkCode,
    lockMs = 1,
    ...config
  }: TabOptions = {}) {
    const process = new Process()
    const page = new EventTarget()
    const latency = typeof latencyMs === 'function' ? latencyMs : () => latencyMs
    const ports: [tab: FakePort, worker: FakePort][] = []
    const sharedWorker = () => {
      const worker = new EventTarget()
      const pair = this.#dial(address ?? this.#address, process, latency, () =>
        process.clock.after(latency(), () => worker.dispatchEvent(new Event('error'))),
      )
      ports.push(pair)
      return Object.assign(worker, { port: pair[0] }) as unknown as SharedWorker
    }
    const answer = (task: () => void) =>
      lockMs
        ? process.clock.after(lockMs, task)
        : void Promise.resolve().then(() => process.run(task))
    const loadLink = async () => {
      const [arrival] = await Promise.allSettled([linkCode?.()])
      await new Promise((resolve) => process.run(() => resolve(undefined)))
      if (arrival.status === 'rejected') throw arrival.reason
      return { openLink: (startup) => joinWhenReady(startup, surroundings) }
    }
    const surroundings: Platform = {
      lockManager:
        platform && 'locks' in platform && !platform.locks
          ? undefined
          : this.lockManager.seenBy(process, answer),
      hasDatabase: async () => this.disks.databases.size > 0,
      loadLink,
      isServer: false,
      hasSharedWorker: true,
      clock: process.clock,
      locks: this.locks.seenBy(process),
      page,
      loadLayerCode: async () => layerCode,
      localStorage: () => this.localStorage,
      loadedAt: process.clock.elapsed(),
      broadcast: (name) => this.#broadcast(name, process, latency),
      ...platform,
    }
    const { focusManager = new FocusManager(), onlineManager = new OnlineManager() } = config
    const connection = connectOn(() => surroundings, { sharedWorker, codecs, ...connect })
    const client = new QueryClient({ ...config, connection, focusManager, onlineManager })
    client.mount()

    const navigate = (type: string) =>
      page.dispatchEvent(Object.assign(new Event(type), { persisted: true }))
    return {
      client,
      process,
      ports,
      focusManager,
      onlineManager,
      /** Absent until the tab has started its worker. */
      get port() {
        return ports.at(-1)?.[0]
      },
      get workerPort() {
        return ports.at(-1)?.[1]
      },
      observe(options: QueryObserverOptions) {
        const observer = new QueryObserver(client, options)
        const results = [observer.getCurrentResult()]
        const stop = observer.subscribe((result) => results.push(result))
        return { observer, results, stop, now: () => observer.getCurrentResult() }
      },
      /** Into the back/forward cache. */
      goAway() {
        navigate('pagehide')
        process.pause()
      },
      comeBack() {
        process.resume()
        navigate('pageshow')
      },
    }
  }

  /** By default, long enough for any exchange over quick ports and too short for a retry. */
  async run(ms = 50): Promise<void> {
    await vi.advanceTimersByTimeAsync(ms)
  }

  #start(address: string, process: Process) {
    this.workersStarted++
    const serve = this.#serve
    const options = typeof serve === 'function' ? serve(process, this, address) : serve
    const partitions = new Partitions(process.clock, options)
    const partition = partitions.get('')
    const locks = this.locks.seenBy(process)
    const worker = { process, partition, server: new Server(partitions, { group: address, locks }) }
    this.#workers.set(address, worker)
    return worker
  }

  #dial(address: string, tab: Process, latencyMs: () => number, fail: () => void) {
    if (this.#script === 'served' || this.runningAt(address)) {
      const { process, server } = this.workerAt(address)
      const pair = FakePort.pair(tab, process, latencyMs)
      server.accept(pair[1])
      return pair
    }
    const download = this.#downloads.get(address) ?? { process: new Process(), dials: new Map() }
    this.#downloads.set(address, download)
    download.process.pause()
    const pair = FakePort.pair(tab, download.process, latencyMs)
    download.dials.set(pair[1], fail)
    this.setScript(this.#script)
    return pair
  }

  #broadcast(name: string, owner: Process, latencyMs: () => number): FakePort {
    const port = new FakePort(owner, latencyMs)
    port.peers = this.#broadcasts.get(name) ?? []
    port.peers.push(port)
    this.#broadcasts.set(name, port.peers)
    return port
  }
}

export function createWorld(serve?: Serve): World {
  vi.useFakeTimers()
  environmentManager.setIsServer(() => false)
  onTestFinished(() => {
    vi.useRealTimers()
    environmentManager.setIsServer(() => typeof window === 'undefined')
  })
  return new World(serve)
}
