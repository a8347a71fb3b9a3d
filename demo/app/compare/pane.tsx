import * as tanstack from '@tanstack/react-query'
import { useEffect, useState } from 'react'
import * as tabquery from 'tabquery/react'
import type { Side } from '../../types.js'
import { request } from '../api.js'
import { connectTo } from '../connection.js'

export const POLL_MS = 2000

/** The same code runs on both. The only difference is `connection`. */
const LIBRARIES = { tabquery, tanstack: tanstack as unknown as typeof tabquery }

export function Pane({ side, name }: { side: Side; name: string }) {
  const { QueryClient, QueryClientProvider } = LIBRARIES[side]
  const [client, setClient] = useState<tabquery.QueryClient>()
  useEffect(() => {
    const client = new QueryClient(side === 'tabquery' ? { connection: connectTo() } : {})
    setClient(client)
    return () => (side === 'tabquery' ? client.dispose() : client.clear())
  }, [QueryClient, side])

  return (
    <div className="pane" role="group" aria-label={name}>
      <span className="muted">{name}</span>
      {client && (
        <QueryClientProvider client={client}>
          <Votes side={side} />
        </QueryClientProvider>
      )}
    </div>
  )
}

function Votes({ side }: { side: Side }) {
  const { useMutation, useQuery, useQueryClient } = LIBRARIES[side]
  const client = useQueryClient()
  const votes = useQuery({
    queryKey: ['votes'],
    queryFn: () => request<number>(`votes/${side}`),
    staleTime: POLL_MS,
    refetchInterval: POLL_MS,
  })
  const vote = useMutation({
    mutationFn: () => request<number>(`votes/${side}`, { method: 'POST', body: {} }),
    onSuccess: (count) => client.setQueryData(['votes'], count),
  })
  return (
    <>
      <output aria-label="Votes" aria-live="off">
        {votes.data ?? '–'}
      </output>
      <button className="button" onClick={() => vote.mutate()}>
        Vote
      </button>
    </>
  )
}
