import { defineMutation } from '../../../../client/index.js'
import type { Process } from '../../../world/process.js'
import type { Server } from './server.js'

export const TODOS = ['todos']
export const LIKES = ['likes']

/** Where a mutation is described: in `serve`, or by `defineMutation` for both sides or the tab. */
export const KINDS = {
  'a durable mutation': { isDurable: true, isServed: true, isDefined: false },
  'a worker mutation': { isDurable: false, isServed: true, isDefined: false },
  'a durable definition': { isDurable: true, isServed: true, isDefined: true },
  'a served definition': { isDurable: false, isServed: true, isDefined: true },
  'a definition in the tab': { isDurable: false, isServed: false, isDefined: true },
}

export type Kind = keyof typeof KINDS

/** A paused process hears the answer late, and a dead one never. */
export const runIn =
  (process: Process, request) =>
  (...args) =>
    new Promise((resolve, reject) =>
      request(...args).then(
        (data) => process.run(() => resolve(data)),
        (error) => process.run(() => reject(error)),
      ),
    )

/** The app's two mutations, for one process. Neither update is harmless to repeat. */
export function mutationsOf(server: Server, process: Process, kind: Kind, changes: object) {
  const { isDurable, isDefined } = KINDS[kind]
  const describe = (options) => {
    const whole = { ...options, durable: isDurable, ...changes }
    return isDefined ? defineMutation(whole) : whole
  }
  return {
    add: describe({
      mutationKey: ['add'],
      mutationFn: runIn(process, server.add),
      invalidates: [TODOS],
      optimistic: (title) => [{ queryKey: TODOS, update: (todos) => [...todos, title] }],
    }),
    like: describe({
      mutationKey: ['like'],
      mutationFn: runIn(process, server.like),
      invalidates: [LIKES],
      optimistic: (count) => [{ queryKey: LIKES, update: (likes) => likes + count }],
    }),
  }
}
