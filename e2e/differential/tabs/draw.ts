import { Random } from '../../../shared/testing/random.js'
import { isFeed, KEYS, TABS } from './program.js'
import type { Key, Prefix, Program, Save, Setup, SharedAction, Step } from './program.js'
import type { TabAction, TabName } from './program.js'
import { TRANSIT_MS } from './referee.js'
import { HANG_WINDOW_MS } from './server.js'

const STEPS = 25
/** The gaps between the steps of a scene: quick enough to race with requests, or with saves. */
const PACES_MS = [
  [0, 1, 3, 10, 10, 40, 100],
  [0, 3, 10, 40, 100, 300, 700],
  [10, 100, 300, 700, 1500, 4000],
]
/** These tell only if the server has something new. */
const AFTER_A_CHANGE = new Set(['invalidate', 'refetch', 'reload'])

/** What a step is drawn from. */
interface Draft {
  random: Random
  key: Key
  prefix: Prefix
  save: Save
}
type Kinds<TAction> = [weight: number, draw: (draft: Draft) => TAction][]

const TAB_ACTIONS: Kinds<TabAction> = [
  [6, ({ key }) => ({ kind: 'mount', key })],
  [4, ({ key, random }) => ({ kind: 'mount', key, pollMs: random.pick([400, 1000, 3000]) })],
  [3, ({ key }) => ({ kind: 'unmount', key })],
  [14, ({ save, random }) => ({ kind: 'edit', ...save, invalidates: random.chance(0.6) })],
  [
    6,
    ({ save, random }) => ({ kind: 'save', ...save, next: random.pick(['invalidate', 'mount']) }),
  ],
  [8, ({ prefix }) => ({ kind: 'invalidate', key: prefix })],
  [6, ({ key }) => ({ kind: 'refetch', key })],
  [4, ({ key, random }) => ({ kind: random.pick(['mount', 'refetch']), key, hangs: true })],
  [4, ({ key, random }) => ({ kind: random.pick(['fetchQuery', 'ensureQueryData']), key })],
  [5, ({ prefix }) => ({ kind: 'cancel', key: prefix })],
  [2, ({ prefix, random }) => ({ kind: random.pick(['remove', 'reset']), key: prefix })],
  [4, ({ random }) => ({ kind: 'hide', ms: random.pick([5, 500, 3000]) })],
  [2, () => ({ kind: 'clear' })],
  [3, () => ({ kind: 'reload' })],
  [2, ({ random }) => ({ kind: random.pick(['close', 'crash']) })],
]

const SHARED_ACTIONS: Kinds<SharedAction> = [
  [3, ({ key, random }) => ({ kind: 'change', key, fromPage: drawPage(random, key) })],
  [4, ({ key, random }) => ({ kind: 'socket', key, fromPage: drawPage(random, key) })],
  [2, ({ random }) => ({ kind: 'offline', ms: random.pick([50, 1000, 4000]) })],
  [1.5, ({ prefix, random }) => outage(prefix, 500, random.pick([100, 1500, 5000]))],
  [1, ({ prefix, random }) => outage(prefix, 401, random.pick([500, 5000, Infinity]))],
]

/**
 * A program is a few scenes, each mostly about one key and with only some kinds of step. If every
 * step could follow every other, a later refetch would mend most faults before they were seen.
 */
export function drawProgram(seed: number): Program {
  const random = new Random(seed)
  const setup = drawSetup(random)
  const tabs = TABS.slice(0, 2 + random.below(3))
  const unusedKeys = [...KEYS]
  const steps: Step[] = []
  while (steps.length < STEPS && unusedKeys.length > 0) {
    const [key] = unusedKeys.splice(random.below(unusedKeys.length), 1)
    addScene(steps, random, tabs, key!)
  }
  return { seed, setup, steps: steps.map((step) => withoutPausedHang(step, steps)) }
}

/** On TanStack, a save that was paused and then hangs keeps its tab from ever resuming a query. */
function withoutPausedHang(step: Step, steps: Step[]): Step {
  const isOffline = (other: Step) =>
    other.kind === 'offline' && step.at > other.at - TRANSIT_MS && step.at <= other.at + other.ms
  const isPausedHang = 'edit' in step && step.ms === Infinity && steps.some(isOffline)
  return isPausedHang ? { ...step, ms: 15_000 } : step
}

function addScene(steps: Step[], random: Random, tabs: TabName[], mainKey: Key): void {
  const gapsMs = random.pick(PACES_MS)
  const tabKinds = [TAB_ACTIONS[0]!, ...random.subset(TAB_ACTIONS.slice(1), 0.5)]
  const sharedKinds = [SHARED_ACTIONS[0]!, ...random.subset(SHARED_ACTIONS.slice(1), 0.5)]
  const earlierKeys = steps.flatMap((step) => (step.kind === 'mount' ? [step.key] : []))
  const add = (action: TabAction | SharedAction, tab?: TabName) => {
    // An earlier step's request must not arrive in time to take the hang.
    const gapMs = random.pick(gapsMs) + ('hangs' in action ? HANG_WINDOW_MS : 0)
    steps.push({ at: (steps.at(-1)?.at ?? 0) + gapMs, ...(tab && { tab }), ...action } as Step)
  }

  for (const tab of random.subset(tabs, 0.7)) add({ kind: 'mount', key: mainKey }, tab)
  for (let left = 3 + random.below(6); left > 0; left--) {
    const tab = random.pick(tabs)
    const key = random.chance(0.1) ? random.pick([mainKey, ...earlierKeys]) : mainKey
    const prefix = !isFeed(key) && random.chance(0.15) ? 'records' : key
    const save = drawSave(random, key, `${tab}${steps.length}`)
    const draft: Draft = { random, key, prefix, save }
    if (random.chance(0.2)) {
      add(drawAction(sharedKinds, draft))
      continue
    }
    const action = drawAction(tabKinds, draft)
    if (AFTER_A_CHANGE.has(action.kind) && random.chance(0.7)) {
      add({ kind: 'change', key, fromPage: drawPage(random, key) })
    }
    // A feed has no edits, and is paged instead.
    add('edit' in action && isFeed(key) ? { kind: 'fetchNextPage', key } : action, tab)
  }
}

function drawSetup(random: Random): Setup {
  const setup: Setup = random.fields(
    { workerFunctions: [true], persistence: [true], errorCodec: [true], clearsAt401: [true] },
    0.5,
  )
  setup.latencyMs = random.below(4)
  for (const key of KEYS) {
    setup[key] = {
      staleTime: random.pick([0, 0, 2000, Infinity, Infinity]),
      ...random.fields({ retry: [1, 3], readsSignal: [true], ignoresFocus: [true] }, 0.5),
    }
  }
  return setup
}

function drawSave(random: Random, key: Key, edit: string): Save {
  const ms = random.pick([20, 20, 200, 200, 200, 1500, 1500, 1500, 1500, 1500, 15_000, Infinity])
  return { key, edit, ms, fails: random.chance(0.2) }
}

function drawAction<TAction>(kinds: Kinds<TAction>, draft: Draft): TAction {
  let rest = draft.random.fraction() * kinds.reduce((sum, [weight]) => sum + weight, 0)
  return kinds.find(([weight]) => (rest -= weight) < 0)![1](draft)
}

function drawPage(random: Random, key: Key): number {
  return isFeed(key) ? random.pick([0, 0, 1]) : 0
}

function outage(key: Prefix, status: number, ms: number): SharedAction {
  return { kind: 'outage', key, status, ms }
}
