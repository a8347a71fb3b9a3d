import { NextChange } from '../../../shared/next-change.js'
import type { OutboxEntry, OutboxListing } from '../../../shared/outbox.js'
import { randomId } from '../../../shared/random-id.js'
import type { Serializer } from '../../../shared/wire/serializer.js'
import { copyOf, type MutationValue } from '../format.js'
import { byOrder } from './lanes.js'
import type { OutboxSender } from './sender.js'

/** The outbox as tabs see it, with a revision that changes when they should look again. */
export class Listing {
  revision = randomId()
  readonly nextRevision = new NextChange()
  readonly #records: ReadonlyMap<string, MutationValue>
  readonly #sender: OutboxSender
  readonly #serializer: Serializer
  readonly #summaries = new Map<string, string>()

  constructor(
    records: ReadonlyMap<string, MutationValue>,
    sender: OutboxSender,
    serializer: Serializer,
  ) {
    this.#records = records
    this.#sender = sender
    this.#serializer = serializer
  }

  /** Rechecks these entries, and starts a new revision if any has changed. */
  review(ids: Iterable<string>): void {
    let hasChanged = false
    for (const id of ids) {
      const record = this.#records.get(id)
      const isListed = record && record.endedAt === undefined
      const summary = isListed ? JSON.stringify([this.#stateOf(record), record.misses]) : undefined
      hasChanged ||= summary !== this.#summaries.get(id)
      if (summary) this.#summaries.set(id, summary)
      else this.#summaries.delete(id)
    }
    if (!hasChanged) return
    this.revision = randomId()
    this.nextRevision.announce()
  }

  describe(): OutboxListing {
    const records = [...this.#records.values()].filter(({ endedAt }) => endedAt === undefined)
    const entries = records.sort(byOrder).map((record): OutboxEntry => {
      const { id, scope, queuedAt } = record
      const [key, variables, error] = [record.key, record.variables, record.error].map(
        (packed) => packed && this.#serializer.unpackLoosely(copyOf(packed)),
      )
      return {
        id,
        mutationKey: key as [],
        variables,
        scope,
        queuedAt,
        error,
        ...this.#stateOf(record),
      }
    })
    return { revision: this.revision, entries }
  }

  #stateOf(
    record: MutationValue,
  ): Pick<OutboxEntry, 'status' | 'failureCount' | 'isPaused' | 'isOvertaken'> {
    const pending = this.#sender.isSending(record) ? 'sending' : 'waiting'
    return {
      status: record.status === 'failed' ? 'failed' : pending,
      failureCount: record.failureCount,
      isPaused: this.#sender.isPaused(record),
      isOvertaken: record.isOvertaken === true,
    }
  }
}
