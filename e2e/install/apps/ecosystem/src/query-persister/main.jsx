import { experimental_createQueryPersister } from '@tanstack/query-persist-client-core'
import { QueryClient, QueryClientProvider } from '@tanstack/react-query'
import { Board, show } from '../common/react.jsx'

const { persisterFn } = experimental_createQueryPersister({ storage: localStorage })
const client = new QueryClient({ defaultOptions: { queries: { persister: persisterFn } } })

show(
  <QueryClientProvider client={client}>
    <Board />
  </QueryClientProvider>,
)
