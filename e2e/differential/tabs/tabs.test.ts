import { describe, expect, it } from 'vitest'
import { compare, explain } from './compare.js'
import { drawProgram } from './draw.js'
import { PROPERTIES, type Property } from './obligations.js'
import { FAULTS } from './planted-faults.js'
import { playSeed } from './play-seed.js'
import { LEVELS } from './program.js'
import { Run } from './run.js'
import { tanstackVenue } from './tanstack-venue.js'

const SEEDS = Array.from({ length: 80 }, (_, index) => index + 1)
/** Programs with a rare loop, hang or race. */
const RARE_SEEDS = [
  343, 763, 2685, 2908, 3046, 3406, 4522, 7391, 7781, 10235, 11801, 11823, 16373, 18400, 19888,
]

describe('tabs that share a cache, beside tabs of TanStack', { timeout: 120_000 }, () => {
  it.each(LEVELS)("do no harm at '%s', and make fewer requests", async (level) => {
    let saved = 0
    for (const seed of SEEDS) {
      const { report, requests } = await playSeed(seed, level)
      if (report) expect.fail(report)
      saved += requests.TanStack - requests.tabquery
    }
    expect(saved).toBeGreaterThan(0)
  })

  it.each(RARE_SEEDS)('do no harm in the rare program %i', async (seed) => {
    for (const level of LEVELS) expect((await playSeed(seed, level)).report).toBeFalsy()
  })
})

describe('the rig', { timeout: 120_000 }, () => {
  it('finds each property met in many runs of TanStack', async () => {
    const runs = new Map<Property, number>()
    for (const seed of SEEDS) {
      const program = drawProgram(seed)
      const run = await Run.play({ program, level: 'requests', createVenue: tanstackVenue })
      for (const property of run.obligations.met()) {
        runs.set(property, (runs.get(property) ?? 0) + 1)
      }
    }
    const isRare = (property) => (runs.get(property) ?? 0) < SEEDS.length / 10
    expect(Object.keys(PROPERTIES).filter(isRare)).toEqual([])
  })

  it.each(FAULTS)('finds $property broken if $fault', async ({ property, createVenue }) => {
    for (const seed of SEEDS) {
      const contest = { program: drawProgram(seed), level: 'requests', createVenue } as const
      const { broken } = await compare(contest)
      if (broken.some((obligation) => obligation.property === property)) return
    }
    expect.fail('No seed found the fault.')
  })

  it('shrinks a failing program, and says how to replay it', async () => {
    const { createVenue } = FAULTS.find(({ property }) => property === 'fresh')!
    const steps = [
      { at: 0, tab: 'A', kind: 'mount', key: 'records/1' },
      { at: 10, tab: 'B', kind: 'mount', key: 'feed' },
      { at: 1000, kind: 'change', key: 'records/1', fromPage: 0 },
      { at: 2000, tab: 'A', kind: 'invalidate', key: 'records' },
    ] as const
    const program = { seed: 7, setup: { persistence: true }, steps: [...steps] }
    const report = await explain({ program, level: 'requests', createVenue }, 'fresh')
    expect(report).toContain('A ends with v0 for records/1, and is owed v1 or later since 2000.')
    expect(report).toContain('A: invalidate records')
    expect(report).not.toMatch(/feed|persistence/)
    expect(report).toContain('npm run test:tabs -- 1 7 requests')
  })
})
