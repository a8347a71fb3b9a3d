import { isolate } from '../../../shared/functions.js'
import { Serializer } from '../../../shared/wire/serializer.js'
import { EVERYTHING, FIRST_LOADS } from '../../connect/permission.js'
import type { Joining, Startup } from '../../connect/startup.js'
import { isDevelopment, type Process } from '../../core/development.js'
import { notifyManager } from '../../core/managers/notify.js'
import { Supervisor, type TabStart } from '../connection/supervisor.js'
import { LinkedClient, type LinkFactory } from '../linked-client.js'
import type { Platform } from '../platform.js'
import { PortLink } from '../port-link.js'
import { warnOfPersister } from '../rules/warn-persister.js'
import type { Connector, ConnectorUser } from '../types.js'
import { sendAction } from './join-action.js'
import { joinMutation } from './join-mutation.js'
import { joinQuery, sendWrites } from './join-query.js'

declare const process: Process

const IDLE_CHECK_MS = 200

/** Opens the client's first link. When that has a worker, the client moves to it. */
export function joinWhenReady(startup: Startup, platform: Platform): void {
  const { client, options, lifetime } = startup
  if (lifetime.signal.aborted) return
  // A mutation that had to run in the tab must not be overtaken, nor counted twice under a layer.
  if (startup.mutations.some(({ hasRun, call }) => hasRun && !call.hasSettled)) {
    return void platform.clock.after(IDLE_CHECK_MS, () => joinWhenReady(startup, platform))
  }
  const wasAlone = startup.permission.level > FIRST_LOADS
  const linked = new LinkedClient(client, startup, linkFactory(startup, platform))
  startup.linkOpened()
  client.runtime.setInfo({ mode: 'shared-worker', status: 'connecting' })
  linked.start(startup.firstPartition, () => join(startup, linked, wasAlone))
  // A client that is disposed with nothing to send does not wait for its worker.
  lifetime.signal.addEventListener(
    'abort',
    () => client.runtime.sharing === startup && linked.dispose(),
  )
  if (
    isDevelopment &&
    process.env.NODE_ENV !== 'production' &&
    client.runtime.sharesAll &&
    platform.broadcast &&
    !client.runtime.isDisposed
  ) {
    warnOfPersister(client, platform.broadcast(`tabquery:persisters:${options.name ?? ''}`))
  }
}

function linkFactory(startup: Startup, platform: Platform): LinkFactory {
  const { options, client } = startup
  const serializer = new Serializer(options.codecs)
  const onError = client.runtime.onError!
  let start: TabStart | undefined = startup
  return (partition, tab, previous) => {
    const early = start
    start = undefined
    const supervise = (user: ConnectorUser): Connector =>
      new Supervisor(
        { ...options, partition },
        platform,
        user,
        previous?.connector as Supervisor | undefined,
        early,
      )
    const link = new PortLink(tab, serializer, platform.clock, onError, supervise, previous)
    if (early) link.tabState.bornAt = early.bornAt
    const startsAfresh = platform.isReload || (platform.hasNavigated && !client.runtime.sharesAll)
    if (startsAfresh && !previous) link.tabState.raiseBarrier('reload')
    return link
  }
}

/** Tells the link what the tab has done so far, in order, and then moves each query to it. */
function join(startup: Startup, linked: LinkedClient, wasAlone: boolean): void {
  const { client, hasMutated } = startup
  const { runtime } = client
  if (startup.lifetime.signal.aborted) return
  const joining: Joining = {
    linked,
    takeMutation: (mutation) => joinMutation(mutation, linked, startup.clearIds.size),
    takeWrites: (early, data) => sendWrites(early, data, linked),
    takeAction: (action) => sendAction(action, linked),
  }
  runtime.sharing = linked
  startup.stop()
  startup.mutations.length = 0
  notifyManager.batch(() => {
    if (hasMutated) linked.mutationSettled()
    for (const step of startup.steps.splice(0)) {
      try {
        step(joining)
      } catch (error) {
        isolate(() => runtime.onError!(error))
      }
    }
    for (const query of client.getQueryCache().getAll()) {
      isolate(() => joinQuery(query, linked))
    }
    // The results that the tab has brought may be from before its mutation too.
    if (hasMutated) linked.mutationSettled()
  })
  if (startup.loss) linked.lose(startup.loss)
  // An observer may still have a query that had left the cache.
  startup.permission.set(EVERYTHING)
  void linked.applied().then(startup.endTurn)
  if (wasAlone)
    void Promise.resolve().then(() => runtime.linkListeners.forEach((listener) => listener(true)))
}
