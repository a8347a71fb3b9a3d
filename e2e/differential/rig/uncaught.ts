import { flushMicrotasks } from './clock.js'

const EVENTS = ['uncaughtException', 'unhandledRejection']

/** Runs `body`, and returns the errors that nobody caught instead of failing the test run on them. */
export async function collectUncaught(body: () => unknown): Promise<unknown[]> {
  const emitter: NodeJS.EventEmitter = process
  const errors: unknown[] = []
  const collect = (error: unknown) => void errors.push(error)
  const suspended = EVENTS.map((event) => ({ event, listeners: emitter.listeners(event) }))
  for (const event of EVENTS) emitter.removeAllListeners(event).on(event, collect)
  try {
    await body()
    await flushMicrotasks()
  } finally {
    for (const { event, listeners } of suspended) {
      emitter.off(event, collect)
      for (const listener of listeners) emitter.on(event, listener as () => void)
    }
  }
  return errors
}
