import { isolate } from '../../shared/functions.js'
import type { OutboxEntry, OutboxListing } from '../../shared/outbox.js'
import type { Topic } from '../../shared/wire/protocol.js'
import type { Runtime } from './runtime.js'

/** The durable mutations of this client's partition, whichever tab they came from. */
export interface Outbox {
  /** In the order in which they are sent. Empty without persistence. */
  list(): Promise<OutboxEntry[]>
  /** Calls `listener` with the entries soon, and whenever they change. Returns how to stop. */
  subscribe(listener: (entries: OutboxEntry[]) => void): () => void
  /** Sends a failed entry again, with the same idempotency key. */
  retry(id: string): Promise<void>
  /** Drops an entry. If it is being sent, the server may still apply it. */
  discard(id: string): Promise<void>
}

const UNREAD: OutboxListing = { revision: '', entries: [] }

export function outboxOf(runtime: Runtime): Outbox {
  const ask = async (topic: Topic, argument?: string): Promise<unknown> =>
    runtime.sharing?.ask(topic, argument)
  const list = async (revision?: string): Promise<OutboxListing | undefined> =>
    (await ask('outbox.list', revision)) as OutboxListing | undefined
  return {
    list: async () => (await list())?.entries ?? [],
    retry: async (id) => void (await ask('outbox.retry', id)),
    discard: async (id) => void (await ask('outbox.discard', id)),
    subscribe(listener) {
      let round = 0
      // A long poll: each answer is followed by the next request, so a slow tab has no backlog.
      const follow = async (): Promise<void> => {
        const own = ++round
        let listing: OutboxListing | undefined
        do {
          // The worker has reported a storage failure itself.
          const unread: OutboxListing | undefined = listing ? undefined : UNREAD
          listing = await list(listing?.revision).catch(() => unread)
          if (own === round) isolate(() => listener(listing?.entries ?? []))
        } while (listing && own === round)
      }
      const startOver = (isRejoin?: boolean): void => {
        if (!isRejoin) isolate(() => listener([]))
        void follow()
      }
      void follow()
      runtime.linkListeners.add(startOver)
      return () => {
        round++
        runtime.linkListeners.delete(startOver)
      }
    },
  }
}
