import type {
  Intent,
  OnOutcome,
  Outcome,
  Poll,
  QueryHandle,
} from '../../../shared/engine/handles.js'
import type { Policy } from '../../../shared/engine/policy.js'
import type { State } from '../../../shared/engine/state.js'
import { CancelledError } from '../../../shared/errors.js'
import type { QueryCommand, Ref } from '../../../shared/wire/protocol.js'
import type { Numbered } from '../command-stream.js'

interface Request {
  intent: Intent
  policy: Policy
  done: OnOutcome | undefined
  command: Extract<QueryCommand, { type: 'fetch' }>
}

/** This tab's polls and requests for one shared query, kept for the next worker or a fallback. */
export class Demand {
  #polls: Map<number, Poll> | undefined
  /** The unanswered requests, by `seq`. Unset when there are none, as for most queries. */
  #requests: Map<number, Request> | undefined

  get isAwaited(): boolean {
    return this.#requests !== undefined
  }

  request(seq: number, request: Request): void {
    ;(this.#requests ??= new Map()).set(seq, request)
  }

  answer(seq: number, outcome: Outcome): void {
    const request = this.#requests?.get(seq)
    this.#requests?.delete(seq)
    if (this.#requests?.size === 0) this.#requests = undefined
    request?.done?.(outcome)
  }

  /** Records or removes a poll, and returns the command that tells the worker. */
  setPoll(ref: Ref, id: number, poll: Poll | undefined): QueryCommand {
    if (poll) (this.#polls ??= new Map()).set(id, poll)
    else this.#polls?.delete(id)
    return pollCommand(ref, id, poll)
  }

  pollCommands(ref: Ref): QueryCommand[] {
    return [...(this.#polls ?? [])].map(([id, poll]) => pollCommand(ref, id, poll))
  }

  /** The requests that a lost worker took and never answered, changed to share one fetch. */
  unanswered(applied: number): Numbered[] {
    return [...(this.#requests ?? [])]
      .filter(([seq]) => seq <= applied)
      .map(([seq, { command }]) => {
        return { ...command, seq, intent: { ...command.intent, cancelRefetch: undefined } }
      })
  }

  movePollsTo(handle: QueryHandle): void {
    for (const [id, poll] of this.#polls ?? []) handle.poll(id, poll)
  }

  /** Starts the fetch of `state` again, and has the requests join it. */
  moveFetchTo(handle: QueryHandle, state: State, fallback: Policy): void {
    const requests = [...(this.#requests?.values() ?? [])]
    this.#requests = undefined
    handle.fetch({ meta: state.fetchMeta ?? undefined }, requests.at(-1)?.policy ?? fallback)
    for (const { intent, policy, done } of requests) {
      handle.fetch({ ...intent, cancelRefetch: false }, policy, done)
    }
  }

  /** Answers every request with `data`, or as cancelled if that is `undefined`. */
  answerAll(data: unknown): void {
    if (!this.#requests) return
    const outcome: Outcome =
      data === undefined
        ? { ok: false, error: new CancelledError({ silent: true }) }
        : { ok: true, data }
    for (const seq of [...this.#requests.keys()]) this.answer(seq, outcome)
  }
}

function pollCommand(ref: Ref, id: number, poll: Poll | undefined): QueryCommand {
  const schedule = poll && { intervalMs: poll.intervalMs, inBackground: poll.inBackground }
  return { type: 'poll', ref, id, poll: schedule }
}
