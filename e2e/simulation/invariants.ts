import { isDeepStrictEqual } from 'node:util'
import { NEW_BUILD, OLD_BUILD } from './browser.js'
import { LOG_KEYS } from './keys.js'
import type { Simulation } from './simulation.js'

const SHARED_FIELDS = ['data', 'dataUpdatedAt', 'status', 'isInvalidated', 'fetchStatus']

/** After the calm, each tab is at rest and agrees with its worker, which has lost nothing. */
export function checkTabs({ browser, audit, features, story: { complain } }: Simulation): void {
  // Once the clock has been set back, tabs are given an earlier date than the data was.
  const agrees = (field: string, ours, theirs) =>
    isDeepStrictEqual(ours, theirs) ||
    // A tab keeps an error that may have caused the clear, so as not to fetch and clear for ever.
    (field === 'status' && features.has('clears') && ours === 'error' && theirs === 'pending') ||
    (field === 'dataUpdatedAt' && features.has('clockJumps') && ours > 0 && ours < theirs)
  for (const { name, client, build, isSharing, code } of browser.living) {
    const { partition } = browser.world.workerAt(build)
    const { mode, status } = client.getConnection()
    if (!isSharing()) complain('not back', `${name} is ${status} in mode ${mode}.`)
    for (const { queryKey, state } of client.getQueryCache().getAll()) {
      if (state.fetchStatus !== 'idle') complain('still fetching', `${queryKey} in ${name}.`)
      if (queryKey.includes('requests')) continue
      const truth = partition.client.getQueryState(queryKey)
      // A tab that had to fetch by itself keeps its error until somebody fetches again.
      const isUntried = truth?.status === 'pending' && truth.errorUpdateCount === 0
      if (code.isOverdue && isUntried && state.status === 'error' && !state.data) continue
      const field = SHARED_FIELDS.find((one) => !agrees(one, state[one], truth?.[one]))
      if (!field) continue
      const detail = `${queryKey} has ${state[field]} in ${name}, and ${truth?.[field]} in the worker.`
      complain(`${field} differs`, detail)
    }
  }
  for (const build of browser.builds) {
    const { client } = browser.world.workerAt(build).partition
    for (const key of LOG_KEYS) audit.checkLog(build, key.join(), client.getQueryData(key))
  }
}

export function checkDisk({ browser, audit, features, story: { complain } }: Simulation): void {
  for (const { key, value } of browser.world.disks.all('query')) {
    const [queryKey, build, stored] = [JSON.parse(key[2]), key[6] || OLD_BUILD, value.data.value]
    const worker = browser.builds.includes(build) ? browser.world.workerAt(build) : undefined
    const inMemory = worker?.partition.client.getQueryState(queryKey)?.data
    // At 'requests' nobody brings the worker the later result that a cache in a page has stored.
    const mayBeLater = features.has('load') && queryKey.includes('requests')
    if (inMemory && !mayBeLater && !isDeepStrictEqual(inMemory, stored)) {
      complain('disk differs', `${queryKey} is ${stored} on disk, and ${inMemory} in the worker.`)
    }
    audit.checkCleared(stored, 'the disk')
  }
}

/** Long after every tab has closed. */
export function checkLeaks({ browser, post, story: { complain } }: Simulation): void {
  const { world, tabs } = browser
  const partitions = [OLD_BUILD, NEW_BUILD].flatMap(
    (build) => world.runningAt(build)?.partition ?? [],
  )
  const total = (count) => partitions.reduce((sum, partition) => sum + count(partition), 0)
  const survivors = tabs.filter(({ process }) => !process.isDead)
  const hasFailed = ({ status, variables }) =>
    status === 'failed' && post!.letters.get(variables.value)!.isBad
  const leftovers = {
    sessions: total((partition) => partition.tabs.size),
    queries: total((partition) => partition.cache.all().length),
    mutations: total((partition) => partition.mutations.size),
    scopes: total((partition) => partition.scopes.size),
    'outbox records': world.disks.all('mutation').filter(({ value }) => !hasFailed(value)).length,
    locks: world.locks.names.length - partitions.length,
    'lock requests': world.locks.waiterCount + world.lockManager.requests.length,
    ports: survivors.flatMap(({ ports }) => ports).filter(([port]) => !port.isClosed).length,
  }
  for (const [what, count] of Object.entries(leftovers)) {
    if (count !== 0) complain(`${what} leaked`, `${count} are left.`)
  }
}
