import type { CDPSession, Page } from '@playwright/test'
import type { DevTools } from './devtools.js'
import type { SharedWorkerTarget } from './shared-worker.js'

export type EngineName = 'chromium' | 'firefox' | 'webkit'

/** A running browser. Only Chromium has the optional parts. */
export interface Engine {
  version: string
  open(url: string, onUncaught?: (message: string) => void): Promise<Driver>
  sharedWorker?(origin: string): SharedWorkerTarget
  /** Ends all pages and workers, so that the next test shares no process with them. */
  reset?(): Promise<void>
  quit(): Promise<void>
}

/** All that a `Tab` needs of a browser. */
export interface Driver {
  /** Awaits the expression's value, which is a string. */
  evaluate(expression: string): Promise<string>
  close(): Promise<void>
  chromium?: ChromiumPage
}

export interface ChromiumPage {
  page: Page
  session: CDPSession
  devtools: DevTools
  /** The texts in the page's console. */
  logged: Record<'warning' | 'error', string[]>
  /** Ends the tab's process, with no event in the page. */
  crash(): Promise<void>
}
