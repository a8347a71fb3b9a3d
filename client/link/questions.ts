import type { OnOutcome, Outcome } from '../../shared/engine/handles.js'
import { isEqual } from '../../shared/patch/equal.js'
import type { AskCommand, Topic } from '../../shared/wire/protocol.js'
import type { CommandStream, Numbered } from './command-stream.js'

/** What this tab has asked of the worker beyond queries and mutations. Asking twice is harmless. */
export class Questions {
  readonly #commands: CommandStream
  readonly #open = new Map<
    number,
    { command: AskCommand; answer: Promise<unknown>; settle: OnOutcome }
  >()

  constructor(commands: CommandStream) {
    this.#commands = commands
  }

  ask(topic: Topic, argument?: unknown): Promise<unknown> {
    const command: AskCommand = { type: 'question', topic, argument }
    // Share an equal long poll, or each past subscriber would leave one open on both sides.
    for (const open of waitsForChange(command) ? this.#open.values() : []) {
      if (isEqual(open.command, command)) return open.answer
    }
    this.#commands.catchUp()
    const seq = this.#commands.send(command)
    let settle!: OnOutcome
    const answer = new Promise((resolve, reject) => {
      settle = (outcome) => (outcome.ok ? resolve(outcome.data) : reject(outcome.error))
    })
    this.#open.set(seq, { command, answer, settle })
    return answer
  }

  settle(seq: number, outcome: Outcome): void {
    this.#open.get(seq)?.settle(outcome)
    this.#open.delete(seq)
  }

  /** Rejects the open questions on a topic that were asked after the command `seq`. */
  failAfter(seq: number, topic: Topic, error: unknown): void {
    for (const [asked, { command }] of this.#open) {
      if (asked > seq && command.topic === topic) this.settle(asked, { ok: false, error })
    }
  }

  has(topic: Topic): boolean {
    return [...this.#open.values()].some(({ command }) => command.topic === topic)
  }

  unanswered(): Numbered[] {
    const taken = [...this.#open].filter(([seq]) => seq <= this.#commands.applied)
    return taken.map(([seq, { command }]) => ({ ...command, seq }))
  }

  /** Resolves every open question with `undefined`, for when no worker is left. */
  close(): void {
    for (const seq of this.#open.keys()) this.settle(seq, { ok: true, data: undefined })
  }
}

/**
 * Whether the question is a long poll, answered once its argument, the tab's value, is outdated.
 */
function waitsForChange({ topic, argument }: AskCommand): boolean {
  return argument !== undefined && (topic === 'outbox.list' || topic === 'inspect.events')
}
