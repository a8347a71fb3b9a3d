import { QueryClient, QueryObserver } from '@tanstack/react-query'

const client = new QueryClient()
globalThis.clients = [client]
const options = { queryKey: ['todos'], queryFn: () => 'Old', staleTime: 3_600_000 }
const stop = new QueryObserver(client, options).subscribe(({ data = '' }) => {
  document.getElementById('root').innerHTML = `<output id="todos">${data}</output>`
})

// As with fast refresh, an edit runs this module again and makes another client.
if (import.meta.hot) {
  import.meta.hot.accept()
  import.meta.hot.dispose(stop)
} else if (import.meta.webpackHot) {
  import.meta.webpackHot.accept()
  import.meta.webpackHot.dispose(stop)
}
