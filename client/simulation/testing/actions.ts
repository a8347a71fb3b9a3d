import { MutationObserver } from '../../index.js'
import type { Simulation, SimulatedTab } from './simulation.js'

/** Only ever appended to, so a lost or repeated write shows. */
export const LOG_KEYS = [
  ['log', 0],
  ['log', 1],
]
export const FETCHED_KEYS = [
  ['remote', 'worker'],
  ['remote', 'closure'],
  ['remote', 'worker', 'requests'],
  ['remote', 'closure', 'requests'],
]

type Action = (simulation: Simulation, tab: SimulatedTab) => void

const append = (token: string) => (log) => [...(log ?? []), token]

function fetchedOptions({ random, backend }: Simulation, tab: SimulatedTab) {
  const queryKey = random.pick(FETCHED_KEYS)
  return {
    queryKey,
    queryFn: queryKey[1] === 'closure' ? backend.queryFn(tab.process) : undefined,
    staleTime: random.pick([0, 1000, Infinity]),
    retry: random.pick([0, 1, (count) => count < 1]),
    retryDelay: 100,
  }
}

const byFilter =
  (method: string): Action =>
  (simulation, tab) => {
    const { random } = simulation
    const queryKey = random.pick([['remote'], ...FETCHED_KEYS])
    const predicate = random.chance(0.3) ? (query) => query.state.data?.length !== 2 : undefined
    simulation.track(tab, method, tab.client[method]({ queryKey, predicate }))
  }

/** What a user's tab does, each with its weight. */
export const ACTIONS: Record<string, [weight: number, action: Action]> = {
  append: [
    10,
    (simulation, tab) => {
      const { random, audit } = simulation
      const key = random.pick(LOG_KEYS)
      const token = audit.write(key.join())
      tab.written.add(token)
      audit.heldBy(token, tab)
      tab.client.setQueryData(key, append(token))
      const flushed = tab.client.flush().then(() => audit.acknowledged(token))
      simulation.track(tab, 'flush', flushed)
    },
  ],
  appendByFilter: [
    2,
    ({ random, audit }, tab) => {
      const queryKey = random.pick(LOG_KEYS)
      const token = audit.write(queryKey.join())
      tab.written.add(token)
      tab.client.setQueriesData({ queryKey }, append(token))
    },
  ],
  watchLog: [
    3,
    ({ random }, tab) => {
      tab.watches.push(tab.observe({ queryKey: random.pick(LOG_KEYS), enabled: false }))
    },
  ],
  observe: [
    4,
    (simulation, tab) => {
      const refetchInterval = simulation.random.pick([false, false, 900])
      tab.watches.push(tab.observe({ ...fetchedOptions(simulation, tab), refetchInterval }))
    },
  ],
  unobserve: [2, (_, tab) => tab.watches.shift()?.stop()],
  fetch: [
    2,
    (simulation, tab) =>
      simulation.track(tab, 'fetchQuery', tab.client.fetchQuery(fetchedOptions(simulation, tab))),
  ],
  editFetched: [
    3,
    ({ random, audit }, tab) => {
      const token = audit.write('')
      const value = random.chance(0.5) ? append(token) : [token]
      tab.client.setQueryData(random.pick(FETCHED_KEYS), value)
    },
  ],
  invalidate: [2, byFilter('invalidateQueries')],
  refetch: [1, byFilter('refetchQueries')],
  cancel: [1, byFilter('cancelQueries')],
  reset: [0.5, byFilter('resetQueries')],
  remove: [0.5, byFilter('removeQueries')],
  mutate: [
    3,
    (simulation, tab) => {
      const { random, backend, audit } = simulation
      const token = audit.write('')
      const observer = new MutationObserver(tab.client, {
        mutationKey: ['save'],
        mutationFn: random.chance(0.5) ? backend.mutationFn(tab.process) : undefined,
        scope: random.chance(0.6) ? { id: 'scope' } : undefined,
        onMutate: () => void tab.client.setQueryData(FETCHED_KEYS[0], append(token)),
      })
      simulation.track(tab, 'mutate', observer.mutate(token))
      observer.reset()
    },
  ],
  post: [
    4,
    (simulation, tab) => {
      const { random, post } = simulation
      if (!post) return
      const scope = random.pick([undefined, 'a', 'b'])
      const letter = post.write(scope && `${scope} of ${tab.name}`)
      const options = { mutationKey: ['post'], scope: scope && { id: scope } }
      const observer = new MutationObserver(tab.client, options)
      const delivered = observer.mutate(letter)
      observer.reset()
      delivered.then(
        () => post.promised(letter),
        (error) => post.refused(letter, error),
      )
      simulation.track(tab, 'post', delivered)
      simulation.track(
        tab,
        'flush',
        tab.client.flush().then(() => post.promised(letter)),
      )
    },
  ],
  toggleOnline: [1, (_, { onlineManager }) => onlineManager.setOnline(!onlineManager.isOnline())],
  toggleFocus: [1, (_, { focusManager }) => focusManager.setFocused(!focusManager.isFocused())],
  clear: [
    0.1,
    (simulation, tab) => {
      const acknowledged = simulation.audit.clearing()
      simulation.post?.clearing()
      tab.client.clear()
      simulation.track(tab, 'flush', tab.client.flush().then(acknowledged))
    },
  ],

  openTab: [2, (simulation) => simulation.openTab()],
  closeTab: [0.5, (simulation, tab) => simulation.dispose(tab)],
  crashTab: [1, (simulation, tab) => simulation.crash(tab)],
  killWorker: [1.5, (simulation) => simulation.killWorker()],
  crashWithWorker: [0.5, (simulation, tab) => (simulation.crash(tab), simulation.killWorker())],
  stall: [2, (simulation, tab) => simulation.pause(tab, simulation.random.pick([20, 100, 300]))],
  freeze: [0.3, (simulation, tab) => simulation.pause(tab, simulation.random.pick([4000, 12_000]))],
  navigate: [0.3, (simulation, tab) => simulation.navigate(tab, simulation.random.pick([30, 900]))],
  breakDisk: [0.6, (simulation) => simulation.breakDisk()],
  loseBatch: [
    0.7,
    (_, { workerPort }) => {
      if (workerPort.hasLostBatch) return
      workerPort.hasLostBatch = true
      workerPort.filter = (message) => {
        if (!message.argumentList) return true
        workerPort.filter = () => true
        return false
      }
    },
  ],
}
