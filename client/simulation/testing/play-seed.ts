import { environmentManager } from '../../index.js'
import { seedChance } from './seed-chance.js'
import { Simulation } from './simulation.js'

/** Gives nothing if every invariant held. Else the story, the problems and how to replay them. */
export async function playSeed(seed: number): Promise<string | undefined> {
  environmentManager.setIsServer(() => false)
  const restoreChance = seedChance(seed)
  const simulation = new Simulation(seed)
  const complain = (problem) =>
    void simulation.problems.add(`Reported: ${problem?.stack ?? problem}`)
  const { warn, error } = console
  Object.assign(console, { warn: complain, error: complain })
  process.on('unhandledRejection', complain)
  await simulation.run().catch(complain)
  process.off('unhandledRejection', complain)
  Object.assign(console, { warn, error })
  restoreChance()

  if (simulation.problems.size === 0) return undefined
  const replay = `Seed ${seed} failed. Replay it with: npm run test:simulation -- 1 ${seed}`
  return [...simulation.story, ...simulation.problems, replay].join('\n')
}
