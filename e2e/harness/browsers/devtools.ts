import type { CDPSession } from '@playwright/test'

export type Send = CDPSession['send']

/** Looks into a page or a worker over the DevTools protocol. */
export class DevTools {
  readonly #send: Send

  constructor(send: Send) {
    this.#send = send
  }

  async evaluate(expression: string): Promise<string> {
    const { result, exceptionDetails } = await this.#send('Runtime.evaluate', {
      expression,
      awaitPromise: true,
    })
    if (exceptionDetails) throw new Error(exceptionDetails.exception?.description)
    return result.value
  }

  /** As after a machine's sleep: the date has moved on, and no timer has run. */
  async moveClock(byMs: number): Promise<void> {
    const expression = `{ const now = Date.now; Date.now = () => now() + ${byMs} }`
    await this.#send('Runtime.evaluate', { expression })
  }

  async heapBytes(): Promise<number> {
    await this.#send('HeapProfiler.collectGarbage')
    return (await this.#send('Runtime.getHeapUsage')).usedSize
  }

  /** Only for a page. */
  async listenerCount(): Promise<number> {
    await this.#send('HeapProfiler.collectGarbage')
    return (await this.#send('Memory.getDOMCounters')).jsEventListeners
  }

  /** How many instances of each of these classes survive a garbage collection. */
  async census(classNames: string[]): Promise<Record<string, number>> {
    const objectGroup = 'census'
    await this.#send('HeapProfiler.collectGarbage')
    const root = await this.#send('Runtime.evaluate', { expression: 'Object.prototype' })
    const { objects } = await this.#send('Runtime.queryObjects', {
      prototypeObjectId: root.result.objectId!,
      objectGroup,
    })
    const { result } = await this.#send('Runtime.callFunctionOn', {
      objectId: objects.objectId,
      functionDeclaration: String(countByClass),
      arguments: [{ value: classNames }],
      returnByValue: true,
    })
    await this.#send('Runtime.releaseObjectGroup', { objectGroup })
    return result.value
  }
}

function countByClass(this: object[], classNames: string[]): Record<string, number> {
  const counts = new Map(classNames.map((name) => [name, 0]))
  for (const object of this) {
    const name = Object.getPrototypeOf(object)?.constructor?.name
    const isInstance = counts.has(name) && !Object.hasOwn(object, 'constructor')
    if (isInstance) counts.set(name, counts.get(name)! + 1)
  }
  return Object.fromEntries(counts)
}
