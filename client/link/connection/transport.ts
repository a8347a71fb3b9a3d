import { expose } from 'comlink'
import type { CancelTimer } from '../../../shared/clock.js'
import { messageOf } from '../../../shared/errors.js'
import { fromColumns } from '../../../shared/wire/columns.js'
import type { Command, TabApi } from '../../../shared/wire/protocol.js'
import type { Platform } from '../platform.js'
import type { ConnectorUser, Transport } from '../types.js'
import { ConnectionFailure, type Handshake } from './handshake.js'

const BEAT_MS = 2000
/**
 * Allows for a busy worker. Counted in heartbeats, not time, so that sleep is not taken for a hang.
 */
const HUNG_AFTER_BEATS = 5
/**
 * After this many unreadable messages in a row, no single value is to blame: drop the connection.
 */
const MAX_UNREADABLE = 3

/**
 * Carries messages to and from a worker after the handshake, until `signal` aborts. A dead worker
 * closes no port and rejects no call, so its Web Lock detects a death and heartbeats detect a hang.
 */
export function openTransport(
  { port, remote, welcome }: Handshake,
  { clock, locks }: Platform,
  user: ConnectorUser,
  signal: AbortSignal,
  onFailure: (failure: ConnectionFailure) => void,
): Transport {
  const fail = (...cause: ConstructorParameters<typeof ConnectionFailure>): void => {
    if (!signal.aborted) onFailure(new ConnectionFailure(...cause))
  }
  let unanswered = 0
  let missedBeats = 0
  let unreadable = 0
  let lastApplied = 0
  let cancelBeat: CancelTimer | undefined

  const beat = (): void => {
    cancelBeat = undefined
    if (unanswered === 0) return void (user.isWaiting() && send([]))
    if (++missedBeats < HUNG_AFTER_BEATS) cancelBeat = clock.after(BEAT_MS, beat)
    else fail('timeout', 'The worker has stopped answering.')
  }
  const send = (commands: Command[]): void => {
    if (signal.aborted) return
    unanswered++
    cancelBeat ??= clock.after(BEAT_MS, beat)
    remote.send(commands, [clock.now(), clock.steady()]).then(
      (isKnown) => {
        unanswered--
        missedBeats = 0
        if (!isKnown) fail('worker-lost', 'Another worker has taken the place of the first.')
      },
      (error: unknown) => {
        user.refuseUnreadable()
        fail('unreadable-message', messageOf(error))
      },
    )
  }

  const mend = (retry: () => boolean): void => {
    if (signal.aborted || (retry() && ++unreadable < MAX_UNREADABLE)) return
    fail('unreadable-message', 'A message could not be read.')
  }

  // Each slice is turned into rows as it comes, in a task of its own.
  const slices: [gap: number, rows: unknown[]][] = []
  const api: TabApi = {
    slice: (gap, slice) => void slices.push([gap, fromColumns(slice)]),
    deliver(batch) {
      for (const [gap, rows] of slices.splice(0)) batch.gaps?.[gap]?.push(rows)
      if (signal.aborted) return 0
      if (batch.isSnapshot || batch.applied > lastApplied) unreadable = 0
      lastApplied = batch.applied
      return user.deliver(batch)
    },
    unreadable() {
      unanswered = Math.max(0, unanswered - 1)
      mend(() => user.resend())
    },
  }
  expose(api, port)
  const resync = (): boolean => {
    slices.length = 0
    user.resync(true)
    return true
  }
  port.addEventListener('messageerror', () => mend(resync), { signal })
  const lock = welcome.locks?.worker
  if (lock) locks?.whenFree(lock, signal, () => fail('worker-lost', 'The worker has ended.'))
  signal.addEventListener('abort', () => cancelBeat?.())
  return { send }
}
