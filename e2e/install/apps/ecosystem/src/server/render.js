import { skipToken } from '@tanstack/react-query'
import { renderToString } from 'react-dom/server'
import { makeApp } from './app.js'

export async function render() {
  const { client, prefetch, element, trpc } = makeApp()
  await prefetch()
  return {
    html: renderToString(element),
    connection: client.getConnection(),
    // tRPC compares its input with the token of whichever core it was given.
    isOneCore: trpc.todos.queryOptions(skipToken).queryFn === skipToken,
  }
}
