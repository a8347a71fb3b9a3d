'use client'

import {
  skipToken,
  useInfiniteQuery,
  useMutation,
  useQuery,
  useQueryClient,
} from '@tanstack/react-query'
import { useState } from 'react'
import { addMutation, feedQuery, noteQuery, todosQuery } from '../board/options'

export function Board() {
  const [id, setId] = useState(1)
  const server = useQuery<string>({ queryKey: ['server'], queryFn: skipToken })
  const todos = useQuery(todosQuery)
  const note = useQuery(noteQuery(id))
  const feed = useInfiniteQuery(feedQuery)
  const add = useMutation(addMutation(useQueryClient()))
  return (
    <>
      <p id="server">{server.data}</p>
      <p id="todos">{todos.data?.join(', ')}</p>
      <p id="note">{note.error?.message ?? note.data}</p>
      <p id="feed">{feed.data?.pages.join(', ')}</p>
      <p id="adding">{add.status}</p>
      <button onClick={() => add.mutate('Write')}>Add</button>
      <button onClick={() => setId(id + 1)}>Next note</button>
      <button onClick={() => feed.fetchNextPage()}>More</button>
    </>
  )
}
