// tRPC's package imports the adapter too, and must get the same copy of it as the app.
import { QueryClient, QueryClientProvider, useQuery } from '@tanstack/react-query'
import { createTRPCClient, unstable_localLink } from '@trpc/client'
import { initTRPC } from '@trpc/server'
import { createTRPCContext, createTRPCOptionsProxy } from '@trpc/tanstack-react-query'
import { createElement as h } from 'react'

const { procedure, router } = initTRPC.create()
const routes = router({ todos: procedure.query(() => ['Read']) })
const trpcClient = createTRPCClient({
  links: [unstable_localLink({ router: routes, createContext: () => ({}) })],
})
const { TRPCProvider, useTRPC } = createTRPCContext()

function Todos() {
  return h('p', null, useQuery(useTRPC().todos.queryOptions()).data?.join(', '))
}

export function makeApp() {
  const queryClient = new QueryClient()
  const trpc = createTRPCOptionsProxy({ client: trpcClient, queryClient })
  return {
    client: queryClient,
    trpc,
    prefetch: () => queryClient.prefetchQuery(trpc.todos.queryOptions()),
    element: h(
      QueryClientProvider,
      { client: queryClient },
      h(TRPCProvider, { trpcClient, queryClient }, h(Todos)),
    ),
  }
}
