export * from '../index.js'
export { infiniteQueryOptions, mutationOptions, queryOptions } from '../options.js'
