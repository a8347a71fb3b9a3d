import type { Random } from '../../shared/testing/random.js'
import { MutationObserver } from '../../client/index.js'
import { NEW_BUILD, type SimulatedTab } from './browser.js'
import type { Feature } from './features.js'
import { FETCHED_KEYS, LIST_KEYS, LOG_KEYS } from './keys.js'
import type { Letter } from './post-office.js'
import type { Simulation } from './simulation.js'

/** It may give some words for the story. */
type Action = (simulation: Simulation, tab: SimulatedTab, random: Random) => unknown
export type Actions = Record<string, [weight: number, needs: Feature | undefined, action: Action]>

const SHOWN_WITHIN_MS = 1000

const append = (token: string) => (log) => [...(log ?? []), token]

function fetchedOptions({ backend }: Simulation, tab: SimulatedTab, random: Random) {
  const queryKey = random.pick(FETCHED_KEYS)
  return {
    queryKey,
    queryFn:
      queryKey[1] === 'closure'
        ? backend.queryFn(tab.process, tab.cacheName, () => replacesUnrun(tab))
        : undefined,
    staleTime: random.pick([0, 1000, Infinity]),
    retry: random.pick([0, 1, (count) => count < 1]),
    retryDelay: 100,
  }
}

const byFilter =
  (method: string): Action =>
  (simulation, tab, random) => {
    const queryKey = random.pick([['remote'], ...FETCHED_KEYS])
    const predicate = random.chance(0.3) ? (query) => query.state.data?.length !== 2 : undefined
    simulation.track(tab, method, tab.client[method]({ queryKey, predicate }))
    return `${queryKey}${predicate ? ' with a predicate' : ''}`
  }

/** A while after the call, if nothing has come between. */
function checkShownEverywhere({ browser, calm, features }: Simulation, letter: Letter): void {
  if (!features.has('layers')) return
  const tabs = browser.living.filter((tab) => tab.build === letter.sender.build && tab.isSharing())
  setTimeout(() => {
    if (!letter.isPromised || !letter.sender.isSharing() || !calm.hasLasted(SHOWN_WITHIN_MS + 1))
      return
    // A tab learns of a lost batch only from the next.
    for (const { lists } of tabs.filter(({ workerPort }) => !workerPort.hasLostBatch)) {
      for (const list of lists.values()) list.checkShows(letter, 'a second after its call')
    }
  }, SHOWN_WITHIN_MS)
}

const post: Action = (simulation, tab, random) => {
  const { post, clears, story } = simulation
  const scope = random.pick([undefined, 'a', 'b'])
  const kind = tab.build === NEW_BUILD && random.chance(0.3) ? 'parcel' : 'letter'
  const isBad = random.chance(0.1) && !post.retry.retry
  const letter = post.write({ kind, scope, isBad, sender: tab, mayBeCleared: clears.write(tab) })
  const isDefined = random.chance(0.4)
  const options = isDefined ? post.definition(kind, tab.process) : { mutationKey: [kind] }
  const observer = new MutationObserver(tab.client, { ...options, scope: scope && { id: scope } })
  const calledAt = performance.now()
  const checkShown = (when: string) => {
    // Without the definition, a tab that was away until the letter had gone has never had its layer.
    const isMissed =
      !isDefined && letter.isApplied && !simulation.calm.hasLasted(performance.now() - calledAt)
    if (!isMissed) tab.lists.forEach((list) => list.checkShowsIfShared(letter, when))
  }

  const delivered = observer.mutate(letter.name).then(
    () => {
      letter.isPromised = letter.isDelivered = true
      checkShown('at its success')
    },
    (error) => {
      simulation.failures.add(error)
      post.refused(letter, error)
    },
  )
  if (isDefined) tab.lists.forEach((list) => list.checkShows(letter, 'in the tick of the call'))
  checkShownEverywhere(simulation, letter)
  const stop = observer.subscribe(({ isPending, failureCount, failureReason }) => {
    if (!isPending || failureCount === 0 || post.retry.retry || isBad) return
    story.complain('retry used up', `${letter.name} has counted ${failureReason}.`)
  })
  simulation.track(tab, 'post', delivered.finally(stop))
  const flushed = tab.client.flush().then(() => {
    story.trace(() => `${letter.name} is flushed`)
    letter.isPromised = true
    checkShown('after its flush')
  })
  simulation.track(tab, 'flush', flushed)
  const traits = [scope && `in ${scope}`, isBad && 'bad', isDefined && 'by definition']
  return [letter.name, ...traits.filter(Boolean)].join(', ')
}

/** What a user's tab does, each with its weight and the feature that a seed needs for it. */
export const ACTIONS: Actions = {
  append: [
    10,
    'logs',
    (simulation, tab, random) => {
      const { audit } = simulation
      const key = random.pick(LOG_KEYS)
      const token = audit.write(tab, key.join())
      audit.heldBy(token, tab)
      tab.client.setQueryData(key, append(token))
      const flushed = tab.client.flush().then(() => audit.acknowledged(token))
      simulation.track(tab, 'flush', flushed)
      return `${token} to ${key}`
    },
  ],
  appendByFilter: [
    2,
    'logs',
    ({ audit }, tab, random) => {
      const queryKey = random.pick(LOG_KEYS)
      const token = audit.write(tab, queryKey.join())
      tab.client.setQueriesData({ queryKey }, append(token))
      return `${token} to ${queryKey}`
    },
  ],
  watchLog: [
    3,
    'logs',
    (_, tab, random) => {
      const queryKey = random.pick(LOG_KEYS)
      tab.watches.push(tab.observe({ queryKey, enabled: false }))
      return `${queryKey}`
    },
  ],
  observe: [
    4,
    'queries',
    (simulation, tab, random) => {
      const refetchInterval = random.pick([false, false, 900])
      const options = fetchedOptions(simulation, tab, random)
      tab.watches.push(tab.observe({ ...options, refetchInterval }))
      return `${options.queryKey}${refetchInterval ? ', polling' : ''}`
    },
  ],
  unobserve: [2, undefined, (_, tab) => tab.watches.shift()?.stop()],
  fetch: [
    2,
    'queries',
    (simulation, tab, random) => {
      const options = fetchedOptions(simulation, tab, random)
      simulation.track(tab, 'fetchQuery', tab.client.fetchQuery(options))
      return `${options.queryKey}`
    },
  ],
  editFetched: [
    3,
    'queries',
    ({ audit }, tab, random) => {
      const [token, key, appends] = [
        audit.write(tab),
        random.pick(FETCHED_KEYS),
        random.chance(0.5),
      ]
      tab.client.setQueryData(key, appends ? append(token) : [token])
      return `${token} ${appends ? 'to' : 'in place of'} ${key}`
    },
  ],
  invalidate: [2, 'queries', byFilter('invalidateQueries')],
  refetch: [1, 'queries', byFilter('refetchQueries')],
  cancel: [1, 'queries', byFilter('cancelQueries')],
  reset: [0.5, 'queries', byFilter('resetQueries')],
  remove: [0.5, 'queries', byFilter('removeQueries')],
  mutate: [
    3,
    'queries',
    (simulation, tab, random) => {
      const { backend, audit } = simulation
      const token = audit.write(tab)
      const [isClosure, isScoped] = [random.chance(0.5), random.chance(0.6)]
      const observer = new MutationObserver(tab.client, {
        mutationKey: ['save'],
        mutationFn: isClosure ? backend.mutationFn(tab.process) : undefined,
        scope: isScoped ? { id: 'scope' } : undefined,
        onMutate: () => void tab.client.setQueryData(FETCHED_KEYS[0], append(token)),
      })
      const settled = observer.mutate(token).catch((error) => simulation.failures.add(error))
      simulation.track(tab, 'mutate', settled)
      observer.reset()
      return `${token} in the ${isClosure ? 'tab' : 'worker'}${isScoped ? ', scoped' : ''}`
    },
  ],
  post: [6, 'disk', post],
  discard: [
    0.4,
    'disk',
    (simulation, tab, random) => {
      const outbox = tab.client.getOutbox()
      const discarded = outbox.list().then((entries) => {
        const entry = random.pick(entries)
        if (!entry) return
        simulation.story.tell(`${tab.name} discards ${entry.variables}`)
        simulation.post.letters.get(entry.variables).isDiscarded = true
        return outbox.discard(entry.id)
      })
      simulation.track(tab, 'discard', discarded)
    },
  ],
  watchList: [2, 'layers', (simulation, tab, random) => simulation.watchList(tab, random)],
  refetchList: [
    3,
    'layers',
    (simulation, tab, random) => {
      const method = random.pick(['invalidateQueries', 'refetchQueries'])
      simulation.track(tab, method, tab.client[method]({ queryKey: LIST_KEYS[0] }))
      return method
    },
  ],
  signIn: [1.5, 'tokens', (simulation, tab) => simulation.signIn(tab)],
  toggleOnline: [
    1,
    undefined,
    (_, { onlineManager }) => {
      onlineManager.setOnline(!onlineManager.isOnline())
      return onlineManager.isOnline() ? 'on' : 'off'
    },
  ],
  toggleFocus: [
    1,
    undefined,
    (_, { focusManager }) => focusManager.setFocused(!focusManager.isFocused()),
  ],
  clear: [
    1.2,
    'clears',
    (simulation, tab) => {
      const acknowledged = simulation.audit.clearing()
      simulation.clears.called(tab)
      tab.client.clear()
      simulation.track(tab, 'flush', tab.client.flush().then(acknowledged))
    },
  ],
  openTab: [
    2,
    undefined,
    (simulation, _, random) => simulation.browser.hasRoom && simulation.openTab(random).name,
  ],
  closeTab: [0.5, undefined, ({ browser }, tab) => browser.dispose(tab)],
}

/** Whether the tab's last lease came in one batch with the abort of the lease before it. */
function replacesUnrun({ workerPort }): boolean {
  const isRun = ({ type }) => type === 'run'
  const eventsIn = (message) => message.argumentList?.[0]?.value?.events ?? []
  const events = eventsIn(workerPort?.sent.findLast((one) => eventsIn(one).some(isRun)) ?? {})
  const { ref, lease } = events.findLast(isRun) ?? {}
  return events.some((one) => one.type === 'abort' && one.ref === ref && one.lease === lease - 1)
}
