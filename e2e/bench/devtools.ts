import { spawn, type ChildProcess } from 'node:child_process'
import { EventEmitter, once } from 'node:events'
import { mkdtempSync, rmSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import type { Readable, Writable } from 'node:stream'
import { chromiumLaunchOptions } from '../../scripts/chromium.js'

/** Every tab runs at full speed, in a process of its own, and no spare process starts meanwhile. */
const FLAGS = [
  '--headless',
  '--disable-gpu',
  '--remote-debugging-pipe',
  '--disable-background-timer-throttling',
  '--disable-backgrounding-occluded-windows',
  '--disable-renderer-backgrounding',
  '--disable-features=ProcessPerSiteUpToMainFrameThreshold,SpareRendererForSitePerProcess',
  '--renderer-process-limit=200',
  '--disable-dev-shm-usage',
]
const ANSWER_TIMEOUT_MS = 120_000

interface Message {
  id?: number
  method?: string
  params?: unknown
  result?: unknown
  error?: { message: string }
}

/**
 * Chromium over the bare DevTools protocol. Playwright and Puppeteer turn on network inspection,
 * which doubles the cost of a page's fetch and leaves a worker's alone.
 */
export class DevTools {
  /** Emits each protocol event under its method's name. */
  readonly events = new EventEmitter().setMaxListeners(0)
  readonly #profile = mkdtempSync(join(tmpdir(), 'tabquery-bench-'))
  readonly #process: ChildProcess
  #lastId = 0

  constructor() {
    const { executablePath, chromiumSandbox, args = [] } = chromiumLaunchOptions()
    if (!executablePath) throw new Error('Found no Chromium. Set CHROMIUM_PATH, or run npm test.')
    const flags = [...args, ...FLAGS, `--user-data-dir=${this.#profile}`]
    if (!chromiumSandbox) flags.push('--no-sandbox')
    this.#process = spawn(executablePath, [...flags, 'about:blank'], {
      stdio: ['ignore', 'ignore', 'ignore', 'pipe', 'pipe'],
    })
    let partial = ''
    ;(this.#process.stdio[4] as Readable).setEncoding('utf8').on('data', (chunk: string) => {
      const texts = chunk.split('\0')
      texts[0] = partial + texts[0]
      partial = texts.pop()!
      for (const text of texts) {
        const message = JSON.parse(text) as Message
        this.events.emit(message.method ?? `answer ${message.id}`, message.params ?? message)
      }
    })
  }

  async send<TResult>(method: string, params: object = {}, sessionId?: string): Promise<TResult> {
    const id = ++this.#lastId
    const signal = AbortSignal.timeout(ANSWER_TIMEOUT_MS)
    const pipe = this.#process.stdio[3] as Writable
    pipe.write(`${JSON.stringify({ id, method, params, sessionId })}\0`)
    const [{ result, error }] = (await once(this.events, `answer ${id}`, { signal }).catch(() => [
      { error: { message: `no answer to ${JSON.stringify(params)}` } },
    ])) as [Message]
    if (error) throw new Error(`${method}: ${error.message}`)
    return result as TResult
  }

  async close(): Promise<void> {
    if (this.#process.exitCode === null && this.#process.signalCode === null) {
      // Chromium shuts down in order when its pipe ends.
      ;(this.#process.stdio[3] as Writable).end()
      await once(this.#process, 'close')
    }
    rmSync(this.#profile, { recursive: true, force: true, maxRetries: 10 })
  }
}
