// What the manual's examples take for granted of an app. `npm test` compiles them with this file.
import type { Connection, QueryClient } from 'tabquery'

declare global {
  const client: QueryClient
  const connection: Connection
  function sharedWorker(): SharedWorker

  const BUILD_ID: string
  const user: { id: string; token: string }

  interface Todo {
    id: number
    title: string
  }
  function fetchTodo(id: number, signal?: AbortSignal): Promise<Todo>
  function putTodo(todo: Todo, idempotencyKey?: string): Promise<Todo>
}
