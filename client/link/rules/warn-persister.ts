import { coalesce } from '../../../shared/functions.js'
import { describeKey } from '../../../shared/keys.js'
import { listen } from '../../../shared/wire/broadcast.js'
import type { Port } from '../../../shared/wire/ports.js'
import type { QueryClient } from '../../core/query-client.js'

/** `saving` asks who has a paused mutation. The answer describes its key. */
type Message = { type: 'saving' } | { type: 'paused'; key: string }

/**
 * A whole-cache persister saves its own tab's mutations whenever a query changes. With live tabs,
 * an optimistic write makes every other tab save too, over the paused mutation that made the write.
 */
export function warnOfPersister(client: QueryClient, channel: Port): void {
  const closed = new AbortController()
  const mutations = client.getMutationCache()
  const post = (message: Message): void =>
    void (closed.signal.aborted || channel.postMessage(message))
  let hasAsked = false
  let hasWarned = false
  const ask = coalesce(() => {
    hasAsked = true
    post({ type: 'saving' })
  })

  // Only a persister reads all the mutations when a query changes, whoever's `dehydrate` it uses.
  mutations.onRead = (isDehydrating) => {
    if (!hasWarned && (isDehydrating || client.getQueryCache().isNotifying)) ask()
  }
  listen<Message>(channel, closed.signal, (message) => {
    if (message.type === 'saving') {
      const [paused] = mutations.findAll({ predicate: ({ state }) => state.isPaused })
      const key = paused?.options.mutationKey
      if (key) post({ type: 'paused', key: describeKey(key) })
    } else if (hasAsked && !hasWarned) {
      hasWarned = true
      console.warn(
        `tabquery: this tab's persister is likely to overwrite ${message.key}, a mutation that ` +
          "is paused in another tab. Use share: 'requests', or make the mutation " +
          'durable in the worker in place of the persister.',
      )
    }
  })
  client.subscribeToConnection(({ status }) => status === 'closed' && closed.abort())
}
