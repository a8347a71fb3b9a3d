import { Admin, memoryStore, Notification, Resource } from 'react-admin'
import { createRoot } from 'react-dom/client'
import { authProvider } from './auth-provider.js'
import { queryClient } from './client.js'
import { dataProvider } from './data-provider.js'
import { NoteEdit, NoteList } from './notes.js'
import { probe } from './probe.js'

window.adminProbe = probe

const Home = () => <h1>Home</h1>

/** An undoable change is sent when its notice closes. The test decides when, not a timer. */
const LastingNotification = () => <Notification autoHideDuration={600_000} />

createRoot(document.getElementById('root')!).render(
  <Admin
    disableTelemetry
    queryClient={queryClient}
    authProvider={authProvider}
    dataProvider={dataProvider}
    // The default store syncs a list's filters between tabs, which would give them all one key.
    store={memoryStore()}
    dashboard={Home}
    notification={LastingNotification}
  >
    <Resource name="notes" list={NoteList} edit={NoteEdit} />
  </Admin>,
)
