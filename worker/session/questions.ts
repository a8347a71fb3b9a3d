import { settle } from '../../shared/functions.js'
import type { AskCommand, Numbering, WireOutcome } from '../../shared/wire/protocol.js'
import { answerInspector } from './inspector-answers.js'
import type { Session } from './session.js'

/** A topic that no part of this worker knows is answered with `undefined`. */
export function answerQuestion(session: Session, command: AskCommand & Numbering): void {
  const { partition, sender } = session
  const { seq, topic, argument } = command
  const reply = (outcome: WireOutcome): void =>
    sender.emit(() => ({ type: 'answered', seq, outcome }))
  settle(
    () =>
      partition.store?.answer(session, topic, argument) ??
      answerInspector(partition, session, topic, argument),
    (answer) => reply({ ok: true, patch: partition.serializer.packLoosely({ set: answer }) }),
    (error) => reply({ ok: false, error: sender.encodeError(error) }),
  )
}
