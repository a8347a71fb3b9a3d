import { setTimeout as sleep } from 'node:timers/promises'
import type { DevTools } from './devtools.js'
import type { Setup } from './site/library.js'
import type { Actions } from './site/main.js'

interface Evaluation {
  result: { value: unknown }
  exceptionDetails?: { text: string; exception?: { description?: string } }
}

/** A page or a worker. */
export class Target {
  constructor(
    readonly devTools: DevTools,
    readonly targetId: string,
    readonly sessionId: string,
  ) {}

  static async attach(devTools: DevTools, targetId: string): Promise<Target> {
    const { sessionId } = await devTools.send<{ sessionId: string }>('Target.attachToTarget', {
      targetId,
      flatten: true,
    })
    return new Target(devTools, targetId, sessionId)
  }

  send<TResult>(method: string, params?: object): Promise<TResult> {
    return this.devTools.send(method, params, this.sessionId)
  }

  async evaluate(expression: string): Promise<unknown> {
    const { result, exceptionDetails: failure } = await this.send<Evaluation>('Runtime.evaluate', {
      expression,
      awaitPromise: true,
      returnByValue: true,
    })
    if (failure) throw new Error(failure.exception?.description ?? failure.text)
    return result.value
  }

  /** What the JavaScript heap holds after a full collection. */
  async heapBytes(): Promise<number> {
    await this.send('HeapProfiler.collectGarbage')
    return (await this.send<{ usedSize: number }>('Runtime.getHeapUsage')).usedSize
  }

  async detach(): Promise<void> {
    await this.devTools.send('Target.detachFromTarget', { sessionId: this.sessionId })
  }
}

/** A tab that shows the benchmark's page. */
export class Tab extends Target {
  static async open(devTools: DevTools, origin: string, setup: Setup): Promise<Tab> {
    const { targetId } = await devTools.send<{ targetId: string }>('Target.createTarget', {
      url: origin,
    })
    const tab = new Tab(devTools, targetId, (await Target.attach(devTools, targetId)).sessionId)
    // The blank page that a tab starts with may go away under the question.
    while (!(await tab.evaluate('"start" in window').catch(() => false))) await sleep(20)
    await tab.evaluate(`start(${JSON.stringify(setup)})`)
    await tab.send('Performance.enable')
    return tab
  }

  /** Runs one of the page's actions. */
  do<TName extends keyof Actions>(
    name: TName,
    ...args: Parameters<Actions[TName]>
  ): Promise<Awaited<ReturnType<Actions[TName]>>> {
    return this.evaluate(`actions.${name}(...${JSON.stringify(args)})`) as never
  }

  /** The CPU time that the main thread has used so far, for whatever purpose. */
  async threadMs(): Promise<number> {
    type Answer = { metrics: { name: string; value: number }[] }
    const { metrics } = await this.send<Answer>('Performance.getMetrics')
    return metrics.find(({ name }) => name === 'ThreadTime')!.value * 1000
  }

  async close(): Promise<void> {
    await this.devTools.send('Target.closeTarget', { targetId: this.targetId })
  }
}
