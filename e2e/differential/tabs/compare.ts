import { shrink } from '../rig/shrink.js'
import { describeProgram, timed } from './describe.js'
import { PROPERTIES, type Obligation, type Property } from './obligations.js'
import type { Level, Program } from './program.js'
import { Run } from './run.js'
import { tabqueryVenue } from './tabquery-venue.js'
import { tanstackVenue } from './tanstack-venue.js'
import type { CreateVenue } from './venue.js'

const MAX_STORY_LINES = 60

export interface Contest {
  program: Program
  level: Level
  /** What is compared with TanStack. By default it is tabquery, at the level. */
  createVenue?: CreateVenue
}

export interface Comparison {
  theirs: Run
  ours: Run
  /** What TanStack's run met, and ours did not. */
  broken: Obligation[]
}

export async function compare(contest: Contest, keepsStory = false): Promise<Comparison> {
  const { program, level, createVenue = tabqueryVenue(level) } = contest
  const theirs = await Run.play({ program, level, keepsStory, createVenue: tanstackVenue })
  const ours = await Run.play({ program, level, keepsStory, createVenue, reference: theirs })
  return { theirs, ours, broken: ours.obligations.brokenOnlyHere(theirs.obligations) }
}

/** Shrinks a program that breaks `property`, and tells what happened on each side. */
export async function explain(contest: Contest, property: Property): Promise<string> {
  const breachIn = ({ broken }: Comparison) =>
    broken.find((obligation) => obligation.property === property)?.breach
  const { seed, setup, steps } = contest.program
  // Steps go by their index, so that each is kept or dropped whole.
  const outline = { setup, steps: [...steps.keys()] }
  const toProgram = (kept: typeof outline): Program => ({
    seed,
    setup: kept.setup,
    steps: kept.steps.map((index) => steps[index]!),
  })
  const fails = async (kept: typeof outline) =>
    breachIn(await compare({ ...contest, program: toProgram(kept) })) !== undefined
  const program = toProgram(await shrink(outline, fails))
  const comparison = await compare({ ...contest, program }, true)
  const breach = breachIn(comparison) ?? { at: Infinity, how: 'It did not break a second time.' }
  return [
    `Seed ${seed} at '${contest.level}' breaks ${property}: ${PROPERTIES[property]}.`,
    `At ${breach.at} ms: ${breach.how}`,
    'The shortest program:',
    ...describeProgram(program),
    'Our run (v2+A7/c1 is version 2 with the edit A7, read after one clear):',
    ...excerpt(comparison.ours, breach.at),
    "TanStack's run:",
    ...excerpt(comparison.theirs, breach.at),
    `Replay it with: npm run test:tabs -- 1 ${seed} ${contest.level}`,
  ].join('\n')
}

/** The story up to the breach. A long one loses its middle. */
function excerpt({ story }: Run, until: number): string[] {
  const lines = story.lines.filter(({ at }) => at <= until).map(({ at, text }) => timed(at, text))
  const surplus = lines.length - MAX_STORY_LINES
  if (surplus > 0) lines.splice(MAX_STORY_LINES / 2, surplus, `         (${surplus} more lines)`)
  return lines
}
