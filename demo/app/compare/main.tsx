import { useState } from 'react'
import { createRoot } from 'react-dom/client'
import { QueryClient, QueryClientProvider } from 'tabquery/react'
import type { Side } from '../../types.js'
import { request } from '../api.js'
import { Choice } from '../choice.js'
import { connectTo } from '../connection.js'
import { Header } from '../header.js'
import { useServer } from '../use-server.js'
import { Chart } from './chart.js'
import { Pane, POLL_MS } from './pane.js'

const NAMES: Record<Side, string> = { tabquery: 'tabquery', tanstack: 'TanStack Query' }
const restartCount = () => request('tallies', { method: 'DELETE', body: {} })

function Comparison() {
  const [paneCount, setPaneCount] = useState(4)
  const tallies = useServer()?.tallies
  return (
    <>
      <Header
        pitch={`Each pane has its own client, as a tab does, and polls every ${POLL_MS / 1000} s. Vote in one.`}
      >
        <a className="button" href="/">
          Tracker
        </a>
      </Header>
      <main>
        <section className="card chart" aria-labelledby="chart-heading">
          <div className="card-head">
            <h2 id="chart-heading">Requests counted by the server</h2>
            <div className="controls">
              <Choice
                name="Panes on each side"
                options={[2, 4, 8].map((count) => [count, `${count} panes`])}
                value={paneCount}
                onChange={setPaneCount}
              />
              <button className="button" onClick={() => void restartCount()}>
                Reset
              </button>
            </div>
          </div>
          <Chart tallies={tallies ?? []} names={NAMES} />
        </section>
        {(['tabquery', 'tanstack'] as const).map((side) => (
          <section key={side} className="card side" data-side={side} aria-label={NAMES[side]}>
            <div className="card-head">
              <h2>{NAMES[side]}</h2>
              <p className="muted">
                <output aria-label="Requests" aria-live="off">
                  {tallies?.at(-1)?.[side] ?? '–'}
                </output>{' '}
                requests
              </p>
            </div>
            <div className="panes">
              {Array.from({ length: paneCount }, (_, index) => (
                <Pane key={index} side={side} name={`Pane ${index + 1}`} />
              ))}
            </div>
          </section>
        ))}
      </main>
    </>
  )
}

await restartCount()
createRoot(document.getElementById('root')!).render(
  <QueryClientProvider client={new QueryClient({ connection: connectTo() })}>
    <Comparison />
  </QueryClientProvider>,
)
