import { connect } from 'tabquery'
import { httpErrorCodec, moneyCodec } from './classes.js'
import { BUILD, type AppConfig, type WorkerName } from './config.js'
import { Relay } from './relay.js'
import blankStored from './workers/blank-stored.worker.ts?worker&url'
import blank from './workers/blank.worker.ts?worker&url'
import functions from './workers/functions.worker.ts?worker&url'
import inspector from './workers/inspector.worker.ts?worker&url'
import stored from './workers/stored.worker.ts?worker&url'

const URLS = { functions, blank, 'blank-stored': blankStored, stored, inspector }

const LOADERS = {
  functions: () => import('./workers/functions.worker.js'),
  stored: () => import('./workers/stored.worker.js'),
}

/** Makes the connections that a tab's config describes. */
export class Connector {
  readonly relay: Relay | undefined
  /** What `onError` has heard: the `problem` of a storage error, or else the error as text. */
  readonly reports: string[] = []
  /** How many times the page has made a `SharedWorker`. */
  dials = 0
  readonly #config: AppConfig

  constructor(config: AppConfig) {
    this.#config = config
    const { relayDelayMs, worker = 'functions' } = config
    if (relayDelayMs !== undefined && worker !== 'none')
      this.relay = new Relay((instance) => this.#dial(worker, instance), relayDelayMs)
  }

  connect() {
    const { worker = 'functions', gives = [], timeoutMs = 20_000, share, partition } = this.#config
    if (worker === 'none') return undefined
    const { hasMoneyCodec, hasErrorCodec } = this.#config
    return connect({
      sharedWorker: () => this.relay?.open() ?? this.#dial(worker),
      worker: gives.includes('worker')
        ? () => new Worker(URLS[worker], this.#options())
        : undefined,
      load: gives.includes('load') ? loaderOf(worker) : undefined,
      version: BUILD,
      share,
      partition,
      codecs: [...(hasMoneyCodec ? [moneyCodec] : []), ...(hasErrorCodec ? [httpErrorCodec] : [])],
      timeoutMs: timeoutMs === 'default' ? undefined : timeoutMs,
      onError: (error) => {
        this.reports.push((error as { problem?: string }).problem ?? String(error))
        console.error(error)
      },
    })
  }

  #dial(worker: WorkerName, instance?: number): SharedWorker {
    this.dials++
    return new SharedWorker(this.#config.workerUrl ?? URLS[worker], this.#options(instance))
  }

  #options(instance?: number): WorkerOptions {
    const { hasMoneyCodec, fault, diskTimeoutMs, attemptMs } = this.#config
    const name = JSON.stringify({ hasMoneyCodec, fault, diskTimeoutMs, attemptMs, instance })
    return { type: 'module', name }
  }
}

function loaderOf(worker: WorkerName) {
  if (worker === 'functions' || worker === 'stored') return LOADERS[worker]
  throw new Error(`The worker "${worker}" has no default export for load.`)
}
