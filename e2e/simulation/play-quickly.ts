import './quick-globals.js'
import { playSeed as play, type PlayOptions } from './play-seed.js'

/** Stack traces are slow to take, so a seed in which an error is reported is played again for them. */
export async function playSeed(seed: number, _level: string, options: PlayOptions) {
  Error.stackTraceLimit = 0
  const outcome = await play(seed, options)
  Error.stackTraceLimit = 10
  if (!outcome.broken.includes('reported')) return outcome
  return { ...outcome, report: (await play(seed, options)).report ?? outcome.report }
}
