// tRPC's package imports the adapter too, and must get the same copy of it as the app.
import { QueryClient, QueryClientProvider, skipToken, useQuery } from '@tanstack/react-query'
import { createTRPCClient, unstable_localLink } from '@trpc/client'
import { initTRPC } from '@trpc/server'
import { createTRPCContext, createTRPCOptionsProxy } from '@trpc/tanstack-react-query'
import { createElement as h } from 'react'
import { renderToString } from 'react-dom/server'

const { procedure, router } = initTRPC.create()
const routes = router({ todos: procedure.query(() => ['Read']) })
const trpcClient = createTRPCClient({
  links: [unstable_localLink({ router: routes, createContext: () => ({}) })],
})
const { TRPCProvider, useTRPC } = createTRPCContext()

function Todos() {
  return h('p', null, useQuery(useTRPC().todos.queryOptions()).data?.join(', '))
}

export async function render() {
  const queryClient = new QueryClient()
  const trpc = createTRPCOptionsProxy({ client: trpcClient, queryClient })
  await queryClient.prefetchQuery(trpc.todos.queryOptions())
  const todos = h(TRPCProvider, { trpcClient, queryClient }, h(Todos))
  return {
    html: renderToString(h(QueryClientProvider, { client: queryClient }, todos)),
    connection: queryClient.getConnection(),
    // tRPC compares its input with the token of whichever core it was given.
    isOneCore: trpc.todos.queryOptions(skipToken).queryFn === skipToken,
  }
}
