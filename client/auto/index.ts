// The bundler plugin puts this in the place of `tabquery` and of `@tanstack/query-core`.
export * from '../index.js'
export { QueryClient } from './query-client.js'
