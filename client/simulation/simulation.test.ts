import { afterAll, beforeAll, expect, it, vi } from 'vitest'
import { environmentManager } from '../index.js'
import { Simulation } from './testing/simulation.js'

const FIRST_SEED = Number(process.env.FIRST_SEED ?? 1)
const SEEDS = Number(process.env.SEEDS ?? (import.meta.env.MODE === 'long' ? 50_000 : 500))
const SEEDS_PER_TEST = 100

let current: Simulation
const complain = (problem) => current.problems.add(`Reported: ${problem?.stack ?? problem}`)

beforeAll(() => {
  environmentManager.setIsServer(() => false)
  process.on('unhandledRejection', complain)
  vi.spyOn(console, 'warn').mockImplementation(complain)
  vi.spyOn(console, 'error').mockImplementation(complain)
})
afterAll(() => void process.off('unhandledRejection', complain))

const starts = Array.from(
  { length: Math.ceil(SEEDS / SEEDS_PER_TEST) },
  (_, at) => FIRST_SEED + at * SEEDS_PER_TEST,
)

it.each(starts)('keeps every invariant from seed %i on', { timeout: 120_000 }, async (start) => {
  for (let seed = start; seed < Math.min(start + SEEDS_PER_TEST, FIRST_SEED + SEEDS); seed++) {
    current = new Simulation(seed)
    await current.run()
    const replay = `Replay with FIRST_SEED=${seed} SEEDS=1 npx vitest run simulation.test`
    expect([...current.problems], `${current.story.join('\n')}\n${replay}\n`).toEqual([])
  }
})
