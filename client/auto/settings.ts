import type { ConnectOptions } from '../connect/connect.js'

/** What the bundler plugin knows of the build. */
export interface Settings extends Omit<ConnectOptions, 'sharedWorker'> {
  sharedWorker(name: string): SharedWorker
  /** In development it changes with the worker's code, whose URL does not. */
  revision?: string
  /** In development: how the page gets the app's code. */
  devServer?: 'modules' | 'bundles'
}

// The plugin replaces this module, except in builds where nothing should connect.
export default undefined as Settings | undefined
