import { once } from 'node:events'
import { createServer, type AddressInfo } from 'node:net'
import { setTimeout as sleep } from 'node:timers/promises'
import { eventually } from '../eventually.js'
import type { Driver, Engine } from './engine.js'
import { findProgram, startProgram, withDisplay } from './program.js'

type Call = <T>(method: string, path: string, body?: object) => Promise<T>

/** WebKitGTK, over plain WebDriver. What its pages store stays in memory. */
export async function launchWebKit(): Promise<Engine> {
  const port = await freePort()
  const driver = findProgram('WEBKIT_DRIVER_PATH', ['WebKitWebDriver'], 'webkit2gtk-driver')
  const stop = startProgram(withDisplay([driver, `--port=${port}`]))
  try {
    const root = callsTo(`http://127.0.0.1:${port}`)
    await eventually(() => root('GET', '/status').catch(String)).toMatchObject({ ready: true })
    const { sessionId, capabilities } = await root<{
      sessionId: string
      capabilities: { browserVersion: string }
    }>('POST', '/session', { capabilities: {} })
    const call = callsTo(`http://127.0.0.1:${port}/session/${sessionId}`)
    const windows = new Windows(call, await call<string>('GET', '/window'))
    return {
      version: `WebKitGTK ${capabilities.browserVersion}`,
      open: (url) => windows.open(url),
      quit: () => call<void>('DELETE', '').finally(stop),
    }
  } catch (error) {
    await stop()
    throw error
  }
}

/** WebDriver talks to one window at a time, so calls take turns, and none waits for a page's work. */
class Windows {
  readonly #call: Call
  /** Stays blank and open, since the session ends with its last window. */
  readonly #home: string
  #turn: Promise<unknown> = Promise.resolve()
  #lastJob = 0

  constructor(call: Call, home: string) {
    this.#call = call
    this.#home = home
  }

  async open(url: string): Promise<Driver> {
    const { handle } = await this.#in<{ handle: string }>(this.#home, 'POST', '/window/new', {
      type: 'tab',
    })
    await this.#in(handle, 'POST', '/url', { url })
    let closed: Promise<void> | undefined
    return {
      evaluate: (expression) => this.#evaluate(handle, expression),
      close: () => (closed ??= this.#in(handle, 'DELETE', '/window')),
    }
  }

  async #evaluate(handle: string, expression: string): Promise<string> {
    type Outcome = { value?: string; error?: string } | null
    const execute = (script: string) =>
      this.#in<Outcome>(handle, 'POST', '/execute/sync', { script, args: [] })
    const slot = `window.job${++this.#lastJob}`
    await execute(
      `${slot} = {};
      ${expression}.then((value) => ({ value }), (error) => ({ error: String(error) }))
        .then((outcome) => (${slot} = outcome))`,
    )
    for (; ; await sleep(10)) {
      const outcome = await execute(`return ${slot}`)
      if (!outcome) throw new Error('The page has gone.')
      if (outcome.error) throw new Error(outcome.error)
      if (outcome.value) return outcome.value
    }
  }

  #in<T>(handle: string, ...request: Parameters<Call>): Promise<T> {
    const result = this.#turn
      .then(() => this.#call('POST', '/window', { handle }))
      .then(() => this.#call<T>(...request))
    this.#turn = result.catch(() => {})
    return result
  }
}

function callsTo(baseUrl: string): Call {
  return async (method, path, body) => {
    const response = await fetch(baseUrl + path, { method, body: JSON.stringify(body) })
    const { value } = await response.json()
    if (!response.ok) throw new Error(`${method} ${path}: ${value.error}. ${value.message}`)
    return value
  }
}

async function freePort(): Promise<number> {
  const server = createServer()
  await once(server.listen(0, '127.0.0.1'), 'listening')
  const { port } = server.address() as AddressInfo
  await once(server.close(), 'close')
  return port
}
