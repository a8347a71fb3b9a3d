import { createAsyncStoragePersister } from '@tanstack/query-async-storage-persister'
import { QueryClient } from '@tanstack/react-query'
import { PersistQueryClientProvider } from '@tanstack/react-query-persist-client'
import { Board, show } from '../common/react.jsx'

const persister = createAsyncStoragePersister({ storage: localStorage, throttleTime: 50 })

show(
  <PersistQueryClientProvider client={new QueryClient()} persistOptions={{ persister }}>
    <Board />
  </PersistQueryClientProvider>,
)
