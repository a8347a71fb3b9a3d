/** A deploy replaces this text in every file. */
export const BUILD = 'build-1'

/** Each is a script in `workers/`. */
export type WorkerName = 'functions' | 'blank' | 'blank-stored' | 'stored' | 'inspector'

export type StartFault = 'no-indexeddb' | 'old-version' | 'no-network'

/** It travels as the worker's name, so tabs that differ in it have different workers. */
export interface WorkerConfig {
  hasMoneyCodec?: boolean
  fault?: StartFault
  /** Long by default, so that a busy machine is not taken for a hung disk. */
  diskTimeoutMs?: number
  /** The time limit of each request that the outbox makes to `/api/save`. */
  attemptMs?: number
}

export interface AppConfig extends WorkerConfig {
  /** With `none`, the client has no connection. The default is `functions`. */
  worker?: WorkerName | 'none'
  /** Replaces the SharedWorker's script. */
  workerUrl?: string
  /** The optional ways to the worker's code that `connect` is given. */
  gives?: ('worker' | 'load')[]
  hidesSharedWorker?: boolean
  /** Long by default, so that a busy machine causes no fallback. */
  timeoutMs?: number | 'default'
  /** Puts a `Relay` before the SharedWorker, which delays each message by this much. */
  relayDelayMs?: number
  share?: 'everything' | 'requests'
  partition?: string
  isOffline?: boolean
  /** Without, the tab has no functions, and only the worker's can serve. */
  closures?: boolean
  /** Without, the tab knows the mutation `addNote` only by its key. */
  hasDefinition?: boolean
  staleTime?: number
  /** In the tab only. */
  hasErrorCodec?: boolean
  /** Without, an uncaught error in a worker fails the test. */
  expectsWorkerErrors?: boolean
  inspector?: 'open' | 'closed'
}

/** For a worker's script. It is empty if a page has imported the script through `load`. */
export function readWorkerConfig(): WorkerConfig {
  return JSON.parse(self.name || '{}')
}
