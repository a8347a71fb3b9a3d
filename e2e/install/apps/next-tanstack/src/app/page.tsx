import { dehydrate, HydrationBoundary, QueryClient } from '@tanstack/react-query'
import { Board } from './board'

export const dynamic = 'force-dynamic'

export default async function Page() {
  const client = new QueryClient()
  // Only tabquery's client has a connection to ask about.
  await client.prefetchQuery({ queryKey: ['server'], queryFn: () => client.getConnection().mode })
  return (
    <HydrationBoundary state={dehydrate(client)}>
      <Board />
    </HydrationBoundary>
  )
}
