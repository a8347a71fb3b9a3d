import { QueryClient, QueryClientProvider } from '@tanstack/solid-query'
import { Suspense } from 'solid-js'
import { renderToStringAsync } from 'solid-js/web'
import { printBoard } from '../common/print-board.js'
import { Board } from './board.jsx'

await printBoard(new QueryClient(), (client) =>
  renderToStringAsync(() => (
    <QueryClientProvider client={client}>
      <Suspense>
        <Board />
      </Suspense>
    </QueryClientProvider>
  )),
)
