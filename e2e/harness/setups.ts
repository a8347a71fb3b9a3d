// What `test.use({ setup })` takes. The config given to `openTab` is laid over it.
import type { TabConfig } from './tab.js'

/** Functions are on one side only, so a test cannot pass by running them on the other. */
export const FUNCTIONS_IN = {
  worker: { worker: 'functions', hasMoneyCodec: true, skipsReady: true },
  closure: { worker: 'blank', closures: true, hasMoneyCodec: true, skipsReady: true },
} satisfies Record<string, TabConfig>

/** Data stays fresh, so a request after a fault shows that something was lost. */
export const FAULTS: TabConfig = { worker: 'functions', staleTime: 600_000 }

/** Queries and an outbox in IndexedDB. A flush waits for the disk, so only the test calls one. */
export const STORAGE: TabConfig = {
  worker: 'stored',
  gives: ['worker'],
  hasMoneyCodec: true,
  skipsFlush: true,
}
