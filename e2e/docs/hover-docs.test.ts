import { beforeAll, expect, it } from 'vitest'
import { readPublicApi, type PublicName } from './public-api.js'

let api: PublicName[]
beforeAll(() => void (api = readPublicApi()), 120_000)

const namesOf = (some: PublicName[]) => some.map(({ name }) => name)

it('finds exports, methods and options in every entry point, and nothing internal', () => {
  const exported = ['connect', 'useQuery', 'createQuery', 'inspect', 'serve']
  const members = ['QueryClient.query', 'WorkerClient.query', 'urlQueryFn.baseUrl']
  expect(namesOf(api)).toEqual(expect.arrayContaining([...exported, ...members]))
  expect(namesOf(api)).not.toContain('QueryClient.runtime')
})

it('every public export, method, option and result field has a hover doc', () => {
  const bare = api.filter(({ hasDoc }) => !hasDoc)
  expect(bare.map(({ name, place }) => `${name} at ${place}`)).toEqual([])
})

it('the main ones have an example', () => {
  const main = [
    ...['QueryClient', 'QueryObserver', 'MutationObserver', 'defineQuery', 'defineMutation'],
    ...['query', 'getQueryData', 'setQueryData', 'invalidateQueries'].map(
      (name) => `QueryClient.${name}`,
    ),
    ...['useQuery', 'useInfiniteQuery', 'useQueries', 'useMutation', 'queryOptions'],
    ...['createQuery', 'createMutation', 'serve', 'WorkerClient.query'],
  ]
  expect(namesOf(api.filter(({ hasExample }) => hasExample))).toEqual(expect.arrayContaining(main))
})
