// How a test reaches the worker. These channels share nothing with the library's own port.
import { expose, wrap } from 'comlink'
import type { WorkerClient } from 'tabquery/worker'
import { BUILD, readWorkerConfig } from './config.js'
import { Probe } from './workers/probe.js'

const channel = (purpose: string) => new BroadcastChannel(`test ${purpose} ${BUILD}`)

/** Does nothing if a page has imported the worker's script through `load`. */
export function exposeToTests(client: WorkerClient): void {
  if ('document' in globalThis) return
  expose(client, channel('client'))
  expose(new Probe(client, readWorkerConfig().fault), channel('probe'))
  const errors = channel('errors')
  addEventListener('error', (event) => errors.postMessage(event.message))
  addEventListener('unhandledrejection', (event) => errors.postMessage(String(event.reason)))
}

export const reachWorkerClient = () => wrap<WorkerClient>(channel('client'))
export const reachProbe = () => wrap<Probe>(channel('probe'))

export function rethrowWorkerErrors(): void {
  channel('errors').onmessage = ({ data }) => {
    throw new Error(`Uncaught in the worker: ${data}`)
  }
}
