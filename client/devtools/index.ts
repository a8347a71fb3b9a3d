export type {
  InspectedQuery,
  InspectedTab,
  InspectorCounters,
  InspectorEvent,
  InspectorSnapshot,
  QuerySelection,
} from '../../shared/inspection.js'
export { inspect, type Inspector } from './inspector.js'
export { mountInspector, type InspectorOptions } from './panel/mount.js'
