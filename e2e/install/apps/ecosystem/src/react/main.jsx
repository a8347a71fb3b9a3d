import { QueryClient, QueryClientProvider } from '@tanstack/react-query'
import { Board, show } from '../common/react.jsx'

show(
  <QueryClientProvider client={new QueryClient()}>
    <Board />
  </QueryClientProvider>,
)
