import { addMutation, feedQuery, noteQuery, todosQuery } from '../board/options.ts'

/** React's adapter and Preact's have the same hooks. */
export const boardWith = ({ useInfiniteQuery, useMutation, useQuery, useQueryClient }, useState) =>
  function Board() {
    const client = useQueryClient()
    globalThis.clients = [client]
    const [id, setId] = useState(1)
    const todos = useQuery(todosQuery)
    const note = useQuery(noteQuery(id))
    const feed = useInfiniteQuery(feedQuery)
    const add = useMutation(addMutation(client))
    return (
      <>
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
