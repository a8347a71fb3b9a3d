import './quick-globals.js'
import { playSeed as play } from './play-seed.js'

/** Stack traces are slow to take, so a seed that fails is played again for them. */
export async function playSeed(seed: number) {
  Error.stackTraceLimit = 0
  const report = await play(seed)
  Error.stackTraceLimit = 10
  return report && ((await play(seed)) ?? report)
}
