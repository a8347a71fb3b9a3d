import { once } from 'node:events'
import { readFileSync } from 'node:fs'
import { setTimeout as sleep } from 'node:timers/promises'
import { DevTools } from './devtools.js'
import type { Setup } from './site/library.js'
import { Tab, Target } from './tab.js'

const QUIET_WINDOW_MS = 80
/** The system counts a process's CPU time in steps of 10 ms. */
const QUIET_CPU_MS = 15

interface ProcessInfo {
  id: number
  type: string
  cpuTime: number
}

interface TargetInfo {
  targetId: string
  type: string
}

interface TraceEvent {
  name: string
  pid: number
  tid: number
  /** CPU time, in microseconds. */
  tdur?: number
  args?: { name?: string }
}

function cpuMsOf(processes: ProcessInfo[]): number {
  return processes.reduce((sum, { cpuTime }) => sum + cpuTime * 1000, 0)
}

/** Opens tabs, and measures what concerns the whole browser. */
export class Browser {
  readonly devTools = new DevTools()
  readonly #origin: string
  readonly #tabs: Tab[] = []

  constructor(origin: string) {
    this.#origin = origin
  }

  async version(): Promise<string> {
    return (await this.devTools.send<{ product: string }>('Browser.getVersion')).product
  }

  async open(setup: Setup): Promise<Tab> {
    const tab = await Tab.open(this.devTools, this.#origin, setup)
    this.#tabs.push(tab)
    return tab
  }

  /** Also waits for their workers to end. */
  async closeTabs(): Promise<void> {
    await Promise.all(this.#tabs.splice(0).map((tab) => tab.close()))
    while ((await this.#workerTargets()).length > 0) await sleep(50)
    await this.quiet()
  }

  async workers(): Promise<Target[]> {
    const targets = await this.#workerTargets()
    return Promise.all(targets.map(({ targetId }) => Target.attach(this.devTools, targetId)))
  }

  /** Of all of Chromium's processes so far. */
  async cpuMs(): Promise<number> {
    return cpuMsOf(await this.#processes())
  }

  /** Waits for what follows a piece of work, such as a broadcast or a garbage collection. */
  async quiet(): Promise<void> {
    for (let before = -Infinity; ; await sleep(QUIET_WINDOW_MS)) {
      // Asking keeps the browser's own process busy, so that one does not count.
      const now = cpuMsOf((await this.#processes()).filter(({ type }) => type !== 'browser'))
      if (now - before < QUIET_CPU_MS) return
      before = now
    }
  }

  /** The proportional set size of the processes that hold tabs and workers. Linux only. */
  async rendererBytes(): Promise<number> {
    if (process.platform !== 'linux') return NaN
    const renderers = (await this.#processes()).filter(({ type }) => type === 'renderer')
    return renderers.reduce((sum, { id }) => {
      const kibibytes = /^Pss:\s+(\d+)/m.exec(readFileSync(`/proc/${id}/smaps_rollup`, 'utf8'))
      return sum + Number(kibibytes?.[1]) * 1024
    }, 0)
  }

  /** The CPU time of the longest task on any tab's main thread during `work`, from a trace. */
  async longestTaskMs(work: () => Promise<unknown>): Promise<number> {
    const { devTools } = this
    const events: TraceEvent[] = []
    const collect = ({ value }: { value: TraceEvent[] }): void => void events.push(...value)
    devTools.events.on('Tracing.dataCollected', collect)
    await devTools.send('Tracing.start', { traceConfig: { includedCategories: ['toplevel'] } })
    await work()
    await this.quiet()
    await Promise.all([
      once(devTools.events, 'Tracing.tracingComplete'),
      devTools.send('Tracing.end'),
    ])
    devTools.events.off('Tracing.dataCollected', collect)

    const threadOf = ({ pid, tid }: TraceEvent): string => `${pid}/${tid}`
    const main = new Set(events.filter(({ args }) => args?.name === 'CrRendererMain').map(threadOf))
    const tasks = events.filter((event) => event.tdur && main.has(threadOf(event)))
    if (tasks.length === 0) throw new Error('The trace holds no task of a main thread.')
    return tasks.reduce((longest, { tdur }) => Math.max(longest, tdur! / 1000), 0)
  }

  async #processes(): Promise<ProcessInfo[]> {
    type Answer = { processInfo: ProcessInfo[] }
    return (await this.devTools.send<Answer>('SystemInfo.getProcessInfo')).processInfo
  }

  async #workerTargets(): Promise<TargetInfo[]> {
    type Answer = { targetInfos: TargetInfo[] }
    const { targetInfos } = await this.devTools.send<Answer>('Target.getTargets')
    return targetInfos.filter(({ type }) => type === 'shared_worker')
  }
}
