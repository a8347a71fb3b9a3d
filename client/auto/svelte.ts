// The bundler plugin puts this in the place of `tabquery/svelte`.
export * from '../svelte/index.js'
export { QueryClient } from './query-client.js'
