import { App } from './app.js'
import type { AppConfig } from './config.js'
import { Database } from './database.js'
import { revive, spell } from './revive.js'

/** What a test can use before the app has started. */
const tools = {
  startApp: (config: AppConfig) => void (window.app = new App(config)),
  Database,
  revive,
  spell,
}

declare global {
  /** How far `Date.now` is ahead, once a test has set the clock. */
  var clockShiftMs: number
  interface Window {
    tools: typeof tools
    app?: App
  }
}

// Not every browser's driver hears of these.
const tellServer = (error: unknown) =>
  navigator.sendBeacon('/api/uncaught', JSON.stringify(`${error}`))
addEventListener('error', ({ error, message }) => tellServer(error ?? message))
addEventListener('unhandledrejection', ({ reason }) => tellServer(reason))

window.tools = tools
