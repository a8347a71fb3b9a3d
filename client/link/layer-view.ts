import { applyPatch } from '../../shared/patch/apply.js'
import type { ViewChange } from '../../shared/wire/protocol.js'
import type { Wire } from './wire.js'

/** The view that `change` describes, given the last one and the data under it. */
export function nextView(wire: Wire, last: unknown, data: unknown, change?: ViewChange): unknown {
  return (
    change && applyPatch(change.isFresh ? data : last, wire.serializer.unpackChange(change.patch))
  )
}
