// Never run. If the adapters' types did not resolve to tabquery's, they would decay to `any`.
import * as react from '@tanstack/react-query'
import * as solid from '@tanstack/solid-query'
import * as vue from '@tanstack/vue-query'
import type { ConnectionInfo } from 'tabquery'
import { expectTypeOf } from 'vitest'

declare module '@tanstack/react-query' {
  interface Register {
    queryMeta: { audience?: 'staff' | 'public' }
  }
}

const count = { queryKey: ['count'], queryFn: async () => 1 }
const name = { queryKey: ['name'], queryFn: async () => 'ada' }
const save = { mutationFn: async (title: string) => title.length }
const asText = (text: string) => text

export function inReact(): void {
  const client = react.useQueryClient()
  expectTypeOf(client.getConnection()).toEqualTypeOf<ConnectionInfo>()
  expectTypeOf(react.useQuery(count).data).toEqualTypeOf<number | undefined>()
  expectTypeOf(react.useQuery({ ...count, initialData: 0 }).data).toEqualTypeOf<number>()
  expectTypeOf(react.useSuspenseQuery({ ...count, select: (n) => [n] }).data).toEqualTypeOf<
    number[]
  >()
  const [first, second] = react.useQueries({ queries: [count, react.queryOptions(name)] })
  expectTypeOf(first.data).toEqualTypeOf<number | undefined>()
  expectTypeOf(second.data).toEqualTypeOf<string | undefined>()
  const { queryKey } = react.queryOptions(count)
  expectTypeOf(client.getQueryData(queryKey)).toEqualTypeOf<number | undefined>()
  react.useQuery({ ...count, shared: false, meta: { audience: 'staff' } })

  // @ts-expect-error -- the data is a number
  client.setQueryData(queryKey, 'one')
  // @ts-expect-error -- the data is a number
  react.useQuery({ ...count, select: asText })
  // @ts-expect-error -- the title is a string
  react.useMutation(save).mutate(1)
  // @ts-expect-error -- `Register` allows no such audience
  react.useQuery({ ...count, meta: { audience: 'robots' } })
  // @ts-expect-error -- it is not what `connect` returns
  new react.QueryClient({ connection: {} })
}

export function inVue(): void {
  const client = vue.useQueryClient()
  expectTypeOf(client.getConnection()).toEqualTypeOf<ConnectionInfo>()
  expectTypeOf(vue.useQuery(count).data.value).toEqualTypeOf<number | undefined>()
  expectTypeOf(vue.useQuery({ ...count, initialData: 0 }).data.value).toEqualTypeOf<number>()
  const prepared = vue.queryOptions(name)
  const [first, second] = vue.useQueries({ queries: [count, prepared] }).value
  expectTypeOf(first.data).toEqualTypeOf<number | undefined>()
  expectTypeOf(second.data).toEqualTypeOf<string | undefined>()
  const { queryKey } = vue.queryOptions(count)
  expectTypeOf(client.getQueryData(queryKey)).toEqualTypeOf<number | undefined>()

  // @ts-expect-error -- the data is a number
  vue.useQuery({ ...count, select: asText })
  // @ts-expect-error -- the title is a string
  vue.useMutation(save).mutate(1)
  // @ts-expect-error -- the client would drop it
  new vue.QueryClient({ connection: { isConnection: true } as react.Connection })
}

export function inSolid(): void {
  const client = solid.useQueryClient()
  expectTypeOf(client.getConnection()).toEqualTypeOf<ConnectionInfo>()
  expectTypeOf(solid.useQuery(() => count).data).toEqualTypeOf<number | undefined>()
  expectTypeOf(solid.useQuery(() => ({ ...count, initialData: 0 })).data).toEqualTypeOf<number>()
  const [first, second] = solid.useQueries(() => ({ queries: [count, solid.queryOptions(name)] }))
  expectTypeOf(first.data).toEqualTypeOf<number | undefined>()
  expectTypeOf(second.data).toEqualTypeOf<string | undefined>()
  const { queryKey } = solid.queryOptions(count)
  expectTypeOf(client.getQueryData(queryKey)).toEqualTypeOf<number | undefined>()

  // @ts-expect-error -- the data is a number
  solid.useQuery(() => ({ ...count, select: asText }))
  // @ts-expect-error -- the title is a string
  solid.useMutation(() => save).mutate(1)
}
