import { createClock, systemClock } from '../../shared/clock.js'
import { environmentManager } from '../../client/index.js'
import { fakeMessageChannels } from './own-page.js'
import { seedChance } from './seed-chance.js'
import { Simulation, type RunOptions } from './simulation.js'
import { traceMessages } from './trace.js'

export interface PlayOptions extends RunOptions {
  /** Leaves out every step without which the first kind of problem still shows. */
  shrinks?: boolean
  /** The kind to keep while shrinking, if not the first. */
  kind?: string
}

export interface Outcome {
  /** The story and how to replay it. Absent if every invariant held. */
  report: string | undefined
  /** The kinds of problem. */
  broken: string[]
}

export async function playSeed(seed: number, options: PlayOptions = {}): Promise<Outcome> {
  const skips = options.shrinks ? await shrink(seed, options) : []
  const { story } = await play(seed, { ...options, skips })
  const broken = [...story.problems.keys()]
  if (broken.length === 0 && !options.isTraced) return { report: undefined, broken }
  const without = options.without?.length ? ` --without ${options.without}` : ''
  const replay = `Replay it with: npm run test:simulation -- 1 ${seed}${without} --shrink --trace`
  return { report: [`Seed ${seed}`, ...story.lines, replay, ''].join('\n'), broken }
}

async function play(seed: number, options: RunOptions): Promise<Simulation> {
  environmentManager.setIsServer(() => false)
  // It remembers how far the last run has set the date back.
  Object.assign(systemClock, createClock(globalThis))
  const restoreChance = seedChance(seed)
  const restoreChannels = fakeMessageChannels()
  const simulation = new Simulation(seed, options)
  const stopTracing = options.isTraced ? traceMessages(simulation) : undefined
  const { reported } = simulation
  const { warn, error } = console
  Object.assign(console, { warn: reported, error: reported })
  process.on('unhandledRejection', reported)
  await simulation.run().catch(reported)
  process.off('unhandledRejection', reported)
  Object.assign(console, { warn, error })
  stopTracing?.()
  simulation.timeline.restore()
  restoreChannels()
  restoreChance()
  return simulation
}

async function shrink(seed: number, { without, kind }: PlayOptions): Promise<number[]> {
  const { story, stepCount } = await play(seed, { without })
  const [wanted] = kind ? [kind] : story.problems.keys()
  let skips: number[] = []
  for (let before = -1; wanted && skips.length > before;) {
    before = skips.length
    for (let step = stepCount - 1; step >= 0; step--) {
      if (skips.includes(step)) continue
      const shorter = await play(seed, { without, skips: [...skips, step] })
      if (shorter.story.problems.has(wanted)) skips = [...skips, step]
    }
  }
  return skips
}
