import { Component, type ReactNode } from 'react'
import { flushSync } from 'react-dom'
import { createRoot, hydrateRoot, type Root } from 'react-dom/client'
import { expect, onTestFinished, vi } from 'vitest'
import type { QueryClient } from '../index.js'

// No `act` here: React schedules as it does in an app, and a test waits for what it expects.
const POLLING = { interval: 4, timeout: 10_000 }

export async function until(isTrue: () => unknown, what = String(isTrue)): Promise<void> {
  await vi.waitFor(() => expect(isTrue(), what).toBeTruthy(), POLLING)
}

/** Lets a request or a render that is already due happen, before a test says that none did. */
export async function settle(client: Partial<Pick<QueryClient, 'flush'>>): Promise<void> {
  for (let turn = 0; turn < 4; turn++) {
    await client.flush?.()
    await new Promise((resolve) => setTimeout(resolve))
  }
}

/** The test fails if React warns, or has to recover from an error such as a hydration mismatch. */
function openPage(start: (container: Element, onRecoverableError: (e: unknown) => void) => Root) {
  const container = document.body.appendChild(document.createElement('div'))
  const complaints: unknown[] = []
  vi.spyOn(console, 'error').mockImplementation((...parts) => complaints.push(parts))
  const root = start(container, (error) => complaints.push(error))
  onTestFinished(() => {
    root.unmount()
    container.remove()
    vi.restoreAllMocks()
    expect(complaints).toEqual([])
  })

  // Unlike `textContent`, it leaves out what Suspense has hidden.
  const text = () => container.innerText
  return {
    text,
    complaints,
    shows: (wanted: string) => vi.waitFor(() => expect(text()).toBe(wanted), POLLING),
    click: () => container.querySelector('button')!.click(),
    render: (node: ReactNode) => flushSync(() => root.render(node)),
    unmount: () => root.unmount(),
  }
}

export function render(node: ReactNode) {
  const page = openPage((container, onRecoverableError) =>
    createRoot(container, { onRecoverableError, onCaughtError: () => {} }),
  )
  page.render(node)
  return page
}

export function hydratePage(html: string, node: ReactNode) {
  return openPage((container, onRecoverableError) => {
    container.innerHTML = html
    return hydrateRoot(container, node, { onRecoverableError })
  })
}

/** `values` has what the hook returned in each render. */
export function renderHook<TValue, TProps = undefined>(
  useValue: (props: TProps) => TValue,
  props?: TProps,
  wrap = (node: ReactNode): ReactNode => node,
) {
  const values: TValue[] = []
  function Probe({ given }: { given: TProps }) {
    values.push(useValue(given))
    return null
  }
  const page = render(wrap(<Probe given={props!} />))
  const now = () => values.at(-1)!
  return {
    values,
    now,
    unmount: page.unmount,
    rerender: (next?: TProps) => page.render(wrap(<Probe given={next!} />)),
    becomes: (wanted: unknown) => vi.waitFor(() => expect(now()).toEqual(wanted), POLLING),
    matches: (wanted: object) => vi.waitFor(() => expect(now()).toMatchObject(wanted), POLLING),
  }
}

/** Shows the message of an error as a button that tries again. */
export class ErrorBoundary extends Component<
  { children: ReactNode; onReset?: () => void },
  { error?: Error }
> {
  override state: { error?: Error } = {}

  static getDerivedStateFromError(error: Error) {
    return { error }
  }

  override render() {
    const { error } = this.state
    const retry = () => {
      this.props.onReset?.()
      this.setState({ error: undefined })
    }
    return error ? <button onClick={retry}>caught {error.message}</button> : this.props.children
  }
}
