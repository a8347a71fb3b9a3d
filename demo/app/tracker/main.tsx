import { StrictMode } from 'react'
import { createRoot } from 'react-dom/client'
import { mountInspector } from 'tabquery/devtools'
import { QueryCache, QueryClient, QueryClientProvider } from 'tabquery/react'
import { statusOf } from '../api.js'
import { connectTo } from '../connection.js'
import { App } from './app.js'
import { goTo, HOME, readRoute, type Route } from './route.js'

/** Each user has a cache, an outbox and an `env` of their own. */
const partitionOf = ({ user }: Route) => (user === 'nobody' ? '' : user)

const client = new QueryClient({
  connection: connectTo(partitionOf(readRoute())),
  queryCache: new QueryCache({
    // This is how a tab learns that another has signed out.
    onError: (error) => void (statusOf(error) === 401 && goTo({ ...HOME, user: 'nobody' })),
  }),
})

let signedIn: string | undefined

function followUser(): void {
  const user = partitionOf(readRoute())
  if (user === signedIn) return
  signedIn = user
  client.setPartition(user)
  if (user) client.setEnv({ user })
}

followUser()
addEventListener('hashchange', followUser)
mountInspector(client)

createRoot(document.getElementById('root')!).render(
  <StrictMode>
    <QueryClientProvider client={client}>
      <App />
    </QueryClientProvider>
  </StrictMode>,
)
