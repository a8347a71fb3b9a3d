import type { CDPSession } from '@playwright/test'
import { DevTools, type Send } from './devtools.js'

/** Whichever SharedWorker an origin has at the time. */
export class SharedWorkerTarget {
  readonly #browser: CDPSession
  readonly #origin: string
  #lastCall = 0

  constructor(browser: CDPSession, origin: string) {
    this.#browser = browser
    this.#origin = origin
  }

  async kill(): Promise<void> {
    await this.#browser.send('Target.closeTarget', { targetId: await this.#find() })
  }

  /** Playwright has no session for a SharedWorker, so calls go through the browser's. */
  async inspect<T>(look: (devtools: DevTools) => Promise<T>): Promise<T> {
    const targetId = await this.#find()
    const { sessionId } = await this.#browser.send('Target.attachToTarget', { targetId })
    const send = (method: string, params?: object) => this.#call(sessionId, method, params)
    try {
      return await look(new DevTools(send as Send))
    } finally {
      await this.#browser.send('Target.detachFromTarget', { sessionId })
    }
  }

  async #find(): Promise<string> {
    const { targetInfos } = await this.#browser.send('Target.getTargets')
    const workers = targetInfos.filter(
      ({ type, url }) => type === 'shared_worker' && url.startsWith(`${this.#origin}/`),
    )
    if (workers.length !== 1) throw new Error(`Expected 1 SharedWorker, found ${workers.length}.`)
    return workers[0]!.targetId
  }

  #call(sessionId: string, method: string, params?: object): Promise<unknown> {
    const id = ++this.#lastCall
    return new Promise((resolve, reject) => {
      const hear = ({ message }: { message: string }): void => {
        const answer = JSON.parse(message)
        if (answer.id !== id) return
        this.#browser.off('Target.receivedMessageFromTarget', hear)
        if (answer.error) reject(new Error(`${method}: ${answer.error.message}`))
        else resolve(answer.result)
      }
      this.#browser.on('Target.receivedMessageFromTarget', hear)
      const message = JSON.stringify({ id, method, params })
      this.#browser.send('Target.sendMessageToTarget', { sessionId, message }).catch(reject)
    })
  }
}
