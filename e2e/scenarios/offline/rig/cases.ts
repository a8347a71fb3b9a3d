import { LEVELS, setups } from '../../sharing/rig/setups.js'
import { DAY, HOUR, MINUTE, type AppOptions } from './app.js'
import { KINDS, type Kind } from './mutations.js'

type Case = [title: string, options: AppOptions]

export const range = (count: number, step = 1) =>
  Array.from({ length: count }, (_, index) => index * step)

export const BY_LEVEL: Case[] = LEVELS.map((share) => [`at '${share}'`, { share }])

/** Both levels, with closures and with worker functions. All have a disk. */
export const BY_SETUP: Case[] = setups({ isStored: true })

/** Each kind of mutation at both levels. Only the durable ones have a disk. */
export function byKind(fixed: Partial<(typeof KINDS)[Kind]> = {}): Case[] {
  return Object.entries(KINDS)
    .filter(([, traits]) => Object.entries(fixed).every(([name, is]) => traits[name] === is))
    .flatMap(([kind, { isDurable, isServed }]) =>
      LEVELS.map((share): Case => {
        const functions = isServed ? 'worker functions' : 'closures'
        const options = { kind: kind as Kind, share, functions, isStored: isDurable } as const
        return [`${kind} at '${share}'`, options]
      }),
    )
}

/** One kind for each place that an update can be: the worker, the tab, and both. */
export const BY_PLACE: Case[] = [
  ...byKind({ isDurable: true, isDefined: false }),
  ...byKind({ isDurable: false, isDefined: true }),
]

export const JUMPS_BACK: [title: string, ms: number][] = [
  ['back two seconds', -2000],
  ['back a minute', -MINUTE],
  ['back a year', -365 * DAY],
]

export const JUMPS: [title: string, ms: number][] = [
  ...JUMPS_BACK,
  ['forward a minute', MINUTE],
  ['forward an hour', HOUR],
]
