import { QueryClient, QueryClientProvider } from '@tanstack/solid-query'
import { render } from 'solid-js/web'
import { Board } from './board.jsx'

const client = new QueryClient()

render(
  () => (
    <QueryClientProvider client={client}>
      <Board />
    </QueryClientProvider>
  ),
  document.getElementById('root'),
)
