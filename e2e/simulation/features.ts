import type { Random } from '../../shared/testing/random.js'

/** How likely a seed is to have each. One that has only a few meets each of them often. */
const ODDS = {
  /** Appends by updaters. */
  logs: 0.7,
  /** Fetches, filters, and mutations that are not durable. */
  queries: 0.55,
  /** Persistence, with durable mutations. */
  disk: 0.65,
  tabFaults: 0.8,
  workerDeaths: 0.7,
  clears: 0.25,
  clockJumps: 0.25,
  builds: 0.2,
  fallbacks: 0.25,
  /** A tab that falls back runs the worker's module in its page. */
  load: 0.4,
  /** The link's code arrives late, or fails for a while. */
  lateCode: 0.4,
  diskFaults: 0.45,
  outages: 0.35,
  tokens: 0.3,
  layers: 0.5,
}

export type Feature = keyof typeof ODDS
const FEATURES = Object.keys(ODDS) as Feature[]

const NEEDS: Partial<Record<Feature, Feature>> = {
  load: 'fallbacks',
  diskFaults: 'disk',
  outages: 'disk',
  tokens: 'disk',
  layers: 'disk',
}

export function drawFeatures(random: Random, without: string[]): Set<Feature> {
  const unknown = without.find((name) => !(name in ODDS))
  if (unknown) throw new Error(`There is no feature ${unknown}, only ${FEATURES.join(', ')}.`)
  const drawn = FEATURES.filter((name) => random.chance(ODDS[name]))
  if (!drawn.includes('queries') && !drawn.includes('disk')) drawn.unshift('logs')
  const allowed = drawn.filter((name) => !without.includes(name))
  return new Set(allowed.filter((name) => allowed.includes(NEEDS[name] ?? name)))
}
