import { QueryClient, QueryObserver } from '@tanstack/query-core'
import { firstData, todosQuery } from '../todos.js'

const client = new QueryClient()
client.mount()

Object.assign(window, { outcome: firstData(new QueryObserver(client, todosQuery)) })
