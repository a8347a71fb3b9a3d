import { dehydrate, HydrationBoundary, QueryClient } from 'tabquery/react'
import { Board } from './board'
import { userQuery } from './queries'

export const dynamic = 'force-dynamic'

export default async function Page() {
  const client = new QueryClient()
  await client.query(userQuery)
  return (
    <HydrationBoundary state={dehydrate(client)}>
      <Board />
    </HydrationBoundary>
  )
}
