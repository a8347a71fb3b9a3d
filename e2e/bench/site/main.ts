import { inspectorActions } from './inspector-actions.js'
import { keyActions } from './key-actions.js'
import { layerActions } from './layer-actions.js'
import { loadLibrary, type Library, type Setup } from './library.js'
import { pingActions } from './ping-actions.js'
import { rowActions } from './row-actions.js'
import { trafficActions } from './traffic.js'

export type Actions = ReturnType<typeof actionsOn>

let connectingTime = NaN

function actionsOn(library: Library) {
  return {
    ...rowActions(library),
    ...keyActions(library),
    ...layerActions(library),
    ...pingActions(library),
    ...inspectorActions(library),
    ...trafficActions,
    /** From importing the library until the worker had answered. */
    connectingTime: () => connectingTime,
  }
}

async function start(setup: Setup): Promise<void> {
  const startedAt = performance.now()
  const actions = actionsOn(await loadLibrary(setup))
  connectingTime = performance.now() - startedAt
  Object.assign(window, { actions })
}

Object.assign(window, { start })
