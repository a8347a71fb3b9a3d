import {
  QueryClient,
  QueryClientProvider,
  useMutation,
  useSuspenseQuery,
} from '@tanstack/react-query'
import {
  createRootRoute,
  createRoute,
  createRouter,
  Link,
  Outlet,
  redirect,
  RouterProvider,
} from '@tanstack/react-router'
import { call } from '../board/api.ts'
import { addMutation, noteQuery, todosQuery } from '../board/options.ts'
import { show } from '../common/react.jsx'

const client = new QueryClient()
globalThis.clients = [client]

const sessionQuery = { queryKey: ['session'], queryFn: () => call('session') }
const accountQuery = {
  queryKey: ['account'],
  async queryFn() {
    const { name } = await call('account')
    if (!name) throw redirect({ to: '/login', search: { from: 'account' } })
    return name
  },
}

function Todos() {
  const todos = useSuspenseQuery(todosQuery)
  const add = useMutation(addMutation(client))
  return (
    <>
      <p id="todos">{todos.data.join(', ')}</p>
      <p id="adding">{add.status}</p>
      <button onClick={() => add.mutate('Write')}>Add</button>
    </>
  )
}

const root = createRootRoute({
  component: () => (
    <>
      <Link to="/admin">Admin</Link> <Link to="/account">Account</Link> <Link to="/note">Note</Link>
      <Outlet />
    </>
  ),
})
const route = (path, options) => createRoute({ getParentRoute: () => root, path, ...options })

const routeTree = root.addChildren([
  route('/', { loader: () => client.ensureQueryData(todosQuery), component: Todos }),
  route('/admin', {
    async beforeLoad() {
      const { isAdmin } = await client.ensureQueryData(sessionQuery)
      if (!isAdmin) throw redirect({ to: '/login', search: { from: 'admin' } })
    },
  }),
  route('/account', { loader: () => client.ensureQueryData(accountQuery) }),
  route('/note', {
    loader: () => client.ensureQueryData(noteQuery(2)),
    errorComponent: ({ error }) => <p id="note">{error.message}</p>,
  }),
  route('/login', { component: () => <p id="login">Sign in</p> }),
])

show(
  <QueryClientProvider client={client}>
    <RouterProvider router={createRouter({ routeTree })} />
  </QueryClientProvider>,
)
