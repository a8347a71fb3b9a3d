import * as tanstackCore from '@tanstack/query-core'
import * as tabqueryCore from '../../../client/index.js'

/** Either library, seen through TanStack's types. The type tests check that ours fit. */
export type Library = typeof tanstackCore

export const tanstack: Library = tanstackCore
export const tabquery = tabqueryCore as unknown as Library

/** For `describe.each`: an example that holds for both is a fact about TanStack that we share. */
export const bothLibraries = [
  { name: 'TanStack', library: tanstack },
  { name: 'tabquery', library: tabquery },
]
