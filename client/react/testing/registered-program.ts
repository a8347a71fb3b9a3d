// An app that fills in `Register`. That affects a whole compilation, so typing.test.ts gives it its own.
import { expectTypeOf } from 'vitest'
import * as lib from '../index.js'

class HttpError extends Error {
  status = 500
}

declare module '../index.js' {
  interface Register {
    defaultError: HttpError
    queryMeta: { label: string }
    mutationMeta: { invalidates?: lib.QueryKey[] }
    queryKey: readonly ['todos' | 'users', ...unknown[]]
  }
  interface InvalidateOptions {
    reason?: string
  }
}

const todos = lib.queryOptions({ queryKey: ['todos', 1], queryFn: () => 1, meta: { label: 'A' } })
const client = lib.useQueryClient()

expectTypeOf(lib.useQuery(todos).error).toEqualTypeOf<HttpError | null>()
expectTypeOf(lib.useSuspenseQuery(todos).error).toEqualTypeOf<HttpError | null>()
expectTypeOf(lib.useMutationState()[0]!.error).toEqualTypeOf<HttpError | null>()

const [prepared, inline] = lib.useQueries({
  queries: [todos, { queryKey: ['users'], queryFn: () => 'ada' }],
})
expectTypeOf(prepared.error).toEqualTypeOf<HttpError | null>()
expectTypeOf(inline.data).toEqualTypeOf<string | undefined>()

const paged = lib.useInfiniteQuery({
  queryKey: ['users'],
  queryFn: ({ pageParam }) => pageParam,
  initialPageParam: 0,
  getNextPageParam: (page) => page,
})
expectTypeOf(paged.error).toEqualTypeOf<HttpError | null>()

lib.useMutation({
  mutationFn: async () => 1,
  meta: { invalidates: [['todos']] },
  onError: (error) => expectTypeOf(error).toEqualTypeOf<HttpError>(),
})

void client.invalidateQueries({ queryKey: ['todos'] })
void client.invalidateQueries({ queryKey: todos.queryKey })
void client.invalidateQueries({}, { reason: 'saved' })
client.getQueriesData({ queryKey: ['users', 1] })
lib.useIsFetching({ queryKey: ['users'] })

// @ts-expect-error -- not a registered query key
lib.useQuery({ queryKey: ['posts'], queryFn: () => 1 })
// @ts-expect-error -- nor in a filter
void client.invalidateQueries({ queryKey: ['posts'] })
