import { eventually } from '../eventually.js'
import type { Tab } from '../tab.js'

interface EnqueueOptions {
  scope?: string
  /** `signed` waits for `env.user`, and `pausing` for another `env` after a 401. */
  kind?: 'signed' | 'pausing'
}

/** Posts to `/api/save` through the outbox. Gives the error of the flush that follows, if any. */
export function enqueue(tab: Tab, variables: unknown, options: EnqueueOptions = {}) {
  const { scope = 'notes', kind } = options
  const mutation = { mutationKey: kind ? ['save', kind] : ['save'], scope: { id: scope } }
  return tab.run(
    (app, { variables, mutation }) => (app.save(variables, mutation), app.flushError()),
    {
      variables,
      mutation,
    },
  )
}

/** Adds a note through the outbox. Gives the error of the flush that follows, if any. */
export function addNote(tab: Tab, id: string) {
  return tab.run((app, id) => (app.addNote({ id }), app.flushError()), id)
}

export function outboxOf(tab: Tab) {
  return tab.run(({ client }) => client.getOutbox().list())
}

export async function outboxDrains(tab: Tab): Promise<void> {
  await eventually(() => outboxOf(tab)).toEqual([])
}

/** Waits until the tab's worker has made this many more requests. */
export async function workerAttempts(tab: Tab, count: number): Promise<void> {
  let made = 0
  const total = async () => (made += (await tab.run(({ probe }) => probe.takeCounts())).fetches)
  await eventually(total).toBeGreaterThanOrEqual(count)
}
