'use client'

import { useSyncExternalStore } from 'react'
import { useQuery, useQueryClient } from 'tabquery/react'
import { todosQuery, userQuery } from './queries'

export function Board() {
  const client = useQueryClient()
  const user = useQuery(userQuery)
  const todos = useQuery(todosQuery)
  const mode = useSyncExternalStore(
    (onChange) => client.subscribeToConnection(onChange),
    () => `${client.getConnection().mode}, ${client.getConnection().status}`,
    // The server's own mode is 'in-thread', which would not match the browser's.
    () => '',
  )

  const add = () => client.setQueryData(todosQuery.queryKey, (old = []) => [...old, 'Write'])
  const inspect = async () => {
    const { mountInspector } = await import('tabquery/devtools')
    mountInspector(client, { open: true })
  }

  return (
    <>
      <p>
        User: <output id="user">{user.data}</output>
      </p>
      <p>
        Todos: <output id="todos">{todos.data?.join(', ')}</output>
      </p>
      <p>
        Mode: <output id="mode">{mode}</output>
      </p>
      <button onClick={add}>Add a todo</button>
      <button onClick={inspect}>Inspect</button>
    </>
  )
}
