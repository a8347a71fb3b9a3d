// An app that fills in `Register`. That affects a whole compilation, so typing.test.ts gives it its own.
import { expectTypeOf } from 'vitest'
import { MutationObserver, QueryCache, QueryClient, QueryObserver } from '../../../client/index.js'

class HttpError extends Error {
  status = 500
}

declare module '../../../client/index.js' {
  interface Register {
    defaultError: HttpError
    queryMeta: { label: string }
    mutationMeta: { toast: boolean }
    queryKey: readonly ['todos' | 'users', ...unknown[]]
    mutationKey: readonly ['save', ...unknown[]]
  }
}

const client = new QueryClient({
  queryCache: new QueryCache({
    onError(error, query) {
      expectTypeOf(error).toEqualTypeOf<HttpError>()
      expectTypeOf(query.meta).toEqualTypeOf<{ label: string } | undefined>()
    },
  }),
})

const query = new QueryObserver(client, { queryKey: ['todos', 1], meta: { label: 'Todos' } })
expectTypeOf(query.getCurrentResult().error).toEqualTypeOf<HttpError | null>()

const mutation = new MutationObserver(client, { mutationKey: ['save'], meta: { toast: true } })
expectTypeOf(mutation.getCurrentResult().error).toEqualTypeOf<HttpError | null>()

// @ts-expect-error -- not a registered query key
client.getQueryData(['posts'])
// @ts-expect-error -- not the registered meta
new QueryObserver(client, { queryKey: ['todos'], meta: { label: 1 } })
// @ts-expect-error -- not a registered mutation key
new MutationObserver(client, { mutationKey: ['delete'] })
