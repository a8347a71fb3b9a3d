import { StrictMode } from 'react'
import { createRoot } from 'react-dom/client'
import { mountInspector } from 'tabquery/devtools'
import { QueryCache, QueryClient, QueryClientProvider } from 'tabquery/react'
import { statusOf } from '../api.js'
import { connectTo } from '../connection.js'
import { App } from './app.js'
import { goTo, HOME, readRoute } from './route.js'

let { user } = readRoute()
const client = new QueryClient({
  connection: connectTo(user === 'nobody' ? undefined : user),
  queryCache: new QueryCache({
    // This is how a tab learns that another has signed out.
    onError: (error) => void (statusOf(error) === 401 && goTo({ ...HOME, user: 'nobody' })),
  }),
})

if (user !== 'nobody') client.setEnv({ user })

// Each user has a cache, an outbox and an `env` of their own.
addEventListener('hashchange', () => {
  if (user === readRoute().user) return
  user = readRoute().user
  client.setPartition(user === 'nobody' ? '' : user)
  if (user !== 'nobody') client.setEnv({ user })
})

mountInspector(client)

createRoot(document.getElementById('root')!).render(
  <StrictMode>
    <QueryClientProvider client={client}>
      <App />
    </QueryClientProvider>
  </StrictMode>,
)
