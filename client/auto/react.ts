// The bundler plugin puts this in the place of `tabquery/react`.
export * from '../react/index.js'
export { QueryClient } from './query-client.js'
