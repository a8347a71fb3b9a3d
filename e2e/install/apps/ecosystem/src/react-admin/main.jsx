// The tests copy e2e/react-admin/app to ../notes-admin. Here react-admin makes the client itself.
import { useQueryClient } from '@tanstack/react-query'
import { Admin, Layout, Notification, Resource } from 'react-admin'
import { createRoot } from 'react-dom/client'
import { authProvider } from '../notes-admin/auth-provider.ts'
import { dataProvider } from '../notes-admin/data-provider.ts'
import { NoteEdit, NoteList } from '../notes-admin/notes.tsx'

function LayoutThatShowsClient(props) {
  globalThis.clients = [useQueryClient()]
  return <Layout {...props} />
}

const Home = () => <h1>Home</h1>

/** An undoable change is sent when its notice closes. The test decides when, not a timer. */
const LastingNotification = () => <Notification autoHideDuration={600_000} />

createRoot(document.getElementById('root')).render(
  <Admin
    disableTelemetry
    authProvider={authProvider}
    dataProvider={dataProvider}
    dashboard={Home}
    layout={LayoutThatShowsClient}
    notification={LastingNotification}
  >
    <Resource name="notes" list={NoteList} edit={NoteEdit} />
  </Admin>,
)
