import { isRace } from './departures.js'
import { tanstack } from './libraries.js'
import { play } from './play.js'
import { generateScenario, showScenario, type Scenario } from './scenario.js'
import { shrink } from './shrink.js'
import type { StepRecord } from './trace.js'
import { inThread, type Venue } from './venues.js'

/** What is held against TanStack, and which part of each step's record must agree. */
export interface Comparison {
  openVenue(): Venue
  /** Leaves out what this comparison cannot hold to. */
  adapt(scenario: Scenario): Scenario
  /** How many steps come before one from which the two libraries are meant to go apart. */
  countComparable(scenario: Scenario, oracle: StepRecord[]): number
  linesOf(record: StepRecord, scenario: Scenario, step: number): string[]
}

interface Mismatch {
  step: number
  expected: string[]
  actual: string[]
}

export interface Verdict {
  stepsCompared: number
  mismatch?: Mismatch
  /** The first step that agreed only but for a race of microtasks. */
  race?: Mismatch
}

/** One in so many scenarios may have a race. A wrong order of callbacks shows in far more. */
const SCENARIOS_PER_RACE = 200

async function compare(drawn: Scenario, comparison: Comparison): Promise<Verdict> {
  const scenario = comparison.adapt(drawn)
  const oracle = await play(scenario, () => inThread(tanstack))
  const ours = await play(scenario, comparison.openVenue)
  const verdict: Verdict = { stepsCompared: comparison.countComparable(scenario, oracle) }
  for (let step = 0; step < verdict.stepsCompared && !verdict.mismatch; step++) {
    const expected = comparison.linesOf(oracle[step]!, scenario, step)
    const actual = comparison.linesOf(ours[step]!, scenario, step)
    if (expected.join('\n') === actual.join('\n')) continue
    verdict[isRace(expected, actual) ? 'race' : 'mismatch'] ??= { step, expected, actual }
  }
  return verdict
}

/** The smallest scenario that still fails, and the lines at which the two libraries part. */
async function explain(
  failing: Scenario,
  comparison: Comparison,
  fault: 'mismatch' | 'race' = 'mismatch',
): Promise<string> {
  const faultIn = async (candidate: Scenario) => (await compare(candidate, comparison))[fault]
  const scenario = await shrink(failing, async (candidate) => !!(await faultIn(candidate)))
  const { step, expected, actual } = (await faultIn(scenario))!
  let at = 0
  while (expected[at] === actual[at]) at++
  const excerpt = (lines: string[], from: number, to: number) =>
    lines.slice(Math.max(from, 0), to).map((line) => `  ${line.slice(0, 130)}`)
  const fieldsOnlyIn = (these: string[], those: string[]) => {
    const others = those[at]?.split(', ') ?? []
    const own = these[at]?.split(', ').filter((field) => !others.includes(field)) ?? []
    return own.join(', ').slice(0, 200)
  }
  return [
    showScenario(comparison.adapt(scenario)),
    `${step < scenario.steps.length ? `In step ${step}` : 'In the wind-down'}, after`,
    ...excerpt(expected, at - 1, at),
    `TanStack has (${fieldsOnlyIn(expected, actual)})`,
    ...excerpt(expected, at, at + 3),
    `and tabquery has (${fieldsOnlyIn(actual, expected)})`,
    ...excerpt(actual, at, at + 3),
  ].join('\n')
}

/** `COMPAT_SEED=7` plays that seed alone, and `COMPAT_RUNS=5000` that many in each theme. */
function seeds(defaultCount: number): number[] {
  const { COMPAT_SEED, COMPAT_RUNS = defaultCount } = process.env
  if (COMPAT_SEED) return [Number(COMPAT_SEED)]
  return Array.from({ length: Number(COMPAT_RUNS) }, (_, index) => index + 1)
}

/** Throws at the first mismatch. Returns the share of steps that came before any departure. */
export async function compareTheme(
  theme: string,
  count: number,
  comparison: Comparison,
): Promise<number> {
  let [compared, played] = [0, 0]
  let racesLeft = Math.floor(seeds(count).length / SCENARIOS_PER_RACE)
  for (const seed of seeds(count)) {
    const scenario = generateScenario(theme, seed)
    const { mismatch, race, stepsCompared } = await compare(scenario, comparison)
    if (mismatch || (race && racesLeft-- === 0)) {
      const account = await explain(scenario, comparison, mismatch ? 'mismatch' : 'race')
      throw new Error(`COMPAT_SEED=${seed} (${theme})\n${account}`)
    }
    compared += stepsCompared
    played += scenario.steps.length + 1
  }
  return compared / played
}
