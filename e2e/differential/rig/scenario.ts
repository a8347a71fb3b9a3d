import type { QueryKey } from '@tanstack/query-core'
import { MUTATION_OPTIONS, OBSERVER_OPTIONS } from './choices.js'
import { INFINITE_KEYS, PLAIN_KEYS, STREAM_KEYS } from './data.js'
import { Draw } from './draw.js'
import { show } from './show.js'
import type { Setup } from './stage.js'
import { clientSteps } from './steps/client.js'
import { hydrationSteps } from './steps/hydration.js'
import type { StepKinds } from './steps/kind.js'
import { mutationSteps } from './steps/mutation.js'
import { observerSteps, pagingSteps } from './steps/observer.js'
import { pageSteps } from './steps/page.js'
import { queriesSteps } from './steps/queries.js'
import { querySteps } from './steps/query.js'

export interface Step {
  kind: string
  args: { ms?: number }
  /** The next step follows in the same tick, before any microtask. */
  isHurried?: boolean
}

export interface Scenario {
  setup: Setup
  steps: Step[]
}

interface Theme {
  keys: QueryKey[]
  kinds: StepKinds
  /** The kind of the first step, without which most others would do nothing. */
  opening: string
}

const basics = { ...pageSteps, ...clientSteps, ...observerSteps }
const everything = {
  ...basics,
  ...querySteps,
  ...pagingSteps,
  ...queriesSteps,
  ...mutationSteps,
  ...hydrationSteps,
}
const { observe, setQueryData, clear } = basics
const { observeMutation, mutate } = mutationSteps

export const STEP_KINDS: StepKinds = everything

export const THEMES = {
  observers: { keys: PLAIN_KEYS, kinds: { ...pageSteps, ...observerSteps }, opening: 'observe' },
  client: { keys: PLAIN_KEYS, kinds: { ...basics, ...querySteps }, opening: 'observe' },
  lists: { keys: PLAIN_KEYS, kinds: { ...basics, ...queriesSteps }, opening: 'observeList' },
  infinite: { keys: INFINITE_KEYS, kinds: { ...basics, ...pagingSteps }, opening: 'observe' },
  streams: { keys: STREAM_KEYS, kinds: basics, opening: 'observe' },
  mutations: {
    keys: PLAIN_KEYS,
    kinds: { ...pageSteps, ...mutationSteps, observe, setQueryData, clear },
    opening: 'observeMutation',
  },
  hydration: {
    keys: [...PLAIN_KEYS, ...INFINITE_KEYS],
    kinds: { ...basics, ...hydrationSteps, observeMutation, mutate },
    opening: 'observe',
  },
  everything: { keys: PLAIN_KEYS, kinds: everything, opening: 'observe' },
} as Record<string, Theme>

export function generateScenario(themeName: string, seed: number): Scenario {
  const { keys, kinds, opening } = THEMES[themeName]!
  const draw = new Draw(seed, keys)
  // Leaving kinds out at random lets the others meet far more often.
  const deck = Object.entries(kinds)
    .filter(([name]) => name === 'wait' || name === opening || draw.chance(0.7))
    .flatMap(([name, { weight }]) => Array<string>(Math.round(weight * 10)).fill(name))
  const drawStep = (kind: string): Step => ({
    kind,
    args: STEP_KINDS[kind]!.draw(draw),
    ...(kind !== 'wait' && draw.chance(0.15) && { isHurried: true }),
  })
  return {
    setup: {
      queries: draw.some(OBSERVER_OPTIONS, 0.4),
      mutations: draw.some(MUTATION_OPTIONS, 0.4) as Setup['mutations'],
      ...(draw.chance(0.04) && { isServer: true }),
    },
    steps: [opening, ...Array.from({ length: 8 + draw.below(20) }, () => draw.pick(deck))].map(
      drawStep,
    ),
  }
}

export function showScenario({ setup, steps }: Scenario): string {
  const lines = steps.map(
    ({ kind, args, isHurried }, index) =>
      `${index}. ${kind} ${show(args)}${isHurried ? ', and in the same tick' : ''}`,
  )
  return [`setup ${show(setup)}`, ...lines].join('\n')
}
