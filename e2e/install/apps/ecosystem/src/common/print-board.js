import { feedQuery, noteQuery, todosQuery } from '../board/options.ts'

/** Renders the board on a server, from a client that has its data. */
export async function printBoard(client, render) {
  client.setQueryData(todosQuery.queryKey, ['Read'])
  client.setQueryData(noteQuery(1).queryKey, 'Milk')
  client.setQueryData(feedQuery.queryKey, { pages: ['Page 1'], pageParams: [1] })
  console.log(JSON.stringify({ html: await render(client), connection: client.getConnection() }))
}
