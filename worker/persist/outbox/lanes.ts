import type { MutationValue } from '../format.js'

/** A lane is a scope, or one mutation that has none. Each sends one record at a time. */
export function laneOf({ id, scope }: Pick<MutationValue, 'id' | 'scope'>): string {
  return scope === undefined ? `id:${id}` : `scope:${scope}`
}

export function byOrder(a: MutationValue, b: MutationValue): number {
  return a.queuedAt - b.queuedAt || a.stamp - b.stamp
}

/** The pending and failed records of each lane, in the order called. */
export class Lanes {
  readonly #records = new Map<string, MutationValue[]>()

  get names(): Iterable<string> {
    return this.#records.keys()
  }

  recordsOf(lane: string): readonly MutationValue[] {
    return this.#records.get(lane) ?? []
  }

  /** The lane's first pending record, which is sent next. */
  first(lane: string): MutationValue | undefined {
    return this.recordsOf(lane).find(({ status }) => status === 'pending')
  }

  replace(before: MutationValue | undefined, after: MutationValue | undefined): void {
    const record = after ?? before
    if (!record) return
    const lane = laneOf(record)
    const records = this.#records.get(lane) ?? []
    const at = before ? records.indexOf(before) : -1
    if (at >= 0) records.splice(at, 1)
    if (after && after.endedAt === undefined) {
      const keepsPlace = at >= 0 && before?.queuedAt === after.queuedAt
      let place = keepsPlace ? at : records.length
      while (!keepsPlace && place > 0 && byOrder(records[place - 1]!, after) > 0) place--
      records.splice(place, 0, after)
    }
    if (records.length > 0) this.#records.set(lane, records)
    else this.#records.delete(lane)
  }
}
