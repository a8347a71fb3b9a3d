/** The tab's code for layers. It is fetched only if the worker has a mutation with `optimistic`. */
export { OwnLayers } from './own-layers.js'
export { Overlay } from './overlay.js'
export { SharedLayers } from './shared-layers.js'
