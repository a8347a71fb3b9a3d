import { Header } from '../header.js'
import { SignedOut, UserSwitch } from './account.js'
import { Feed } from './feed.js'
import { IssueDetail } from './issue-detail.js'
import { IssueList } from './issue-list.js'
import { OutboxList } from './outbox-list.js'
import { linkTo, useRoute } from './route.js'
import { ServerControls } from './server-controls.js'
import { ServerCounts } from './server-counts.js'
import { OutboxProvider } from './use-outbox.js'

export function App() {
  const { user, view, issue } = useRoute()
  return (
    <>
      <Header pitch="One cache for every tab. Open another and count the requests.">
        <a className="button" href="/compare.html">
          Compare
        </a>
        <a className="button primary" href={`/${linkTo({})}`} target="_blank" rel="noopener">
          Open another tab
        </a>
      </Header>
      <main>
        <ServerCounts />
        <section className="card tracker" aria-label="Tracker">
          <div className="card-head">
            <nav aria-label="Views">
              <a href={linkTo({ view: 'issues', issue: 0 })} aria-current={view === 'issues'}>
                Issues
              </a>
              <a href={linkTo({ view: 'feed', issue: 0 })} aria-current={view === 'feed'}>
                Activity
              </a>
            </nav>
            <UserSwitch />
          </div>
          {user === 'nobody' ? (
            <SignedOut />
          ) : (
            <OutboxProvider>
              {issue ? (
                <IssueDetail key={issue} id={issue} />
              ) : view === 'feed' ? (
                <Feed />
              ) : (
                <IssueList />
              )}
              <OutboxList />
            </OutboxProvider>
          )}
        </section>
        <ServerControls />
      </main>
    </>
  )
}
