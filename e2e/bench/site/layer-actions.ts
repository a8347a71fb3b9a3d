import type { MutationOptions } from 'tabquery'
import { now } from './clock.js'
import type { Library } from './library.js'

/** What a tab has of a mutation. With the definition, it shows each edit in the same tick. */
export type Caller = 'key' | 'definition'

export function layerActions({ client, flush }: Library) {
  return {
    /** Queues an edit of each of the first `count` rows, and gives the time at which it began. */
    async queueEdits(caller: Caller, count: number): Promise<number> {
      const { editRow } = await import('./edit-row.js')
      const options: MutationOptions<never, Error, number> = {
        ...(caller === 'key' ? { mutationKey: editRow.mutationKey } : editRow),
        scope: { id: 'rows' },
      }
      const start = now()
      for (let at = 0; at < count; at++) {
        void client.getMutationCache().build(client, options).execute(at)
      }
      return start
    },

    /** Counts the mutations that wait, once all are on disk. */
    async countWaiting(): Promise<number> {
      await flush()
      const entries = await client.getOutbox().list()
      return entries.filter(({ status }) => status === 'waiting').length
    },
  }
}
