import { QueryClient, QueryObserver } from '@tanstack/react-query'

const client = new QueryClient()
globalThis.clients = [client]
const output = Object.assign(document.createElement('output'), { id: 'todos' })
document.body.append(output)
new QueryObserver(client, { queryKey: ['todos'], staleTime: 3_600_000 }).subscribe(({ data }) => {
  output.textContent = data?.join(', ')
})
