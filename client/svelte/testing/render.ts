import { flushSync, mount, unmount, type Component } from 'svelte'
import { expect, onTestFinished } from 'vitest'
import { connect, QueryClient } from '../index.js'
import { PATIENCE } from './backend.js'
import WithClient from './WithClient.svelte'

/** With a name, a client of the SharedWorker of that name. Without, one that runs in this thread. */
export function createClient(workerName?: string): QueryClient {
  const sharedWorker = () =>
    new SharedWorker(new URL('./todos.worker.ts', import.meta.url), {
      type: 'module',
      name: workerName,
    })
  const client = new QueryClient({
    connection: workerName ? connect({ sharedWorker }) : undefined,
    defaultOptions: { queries: { retry: false, staleTime: Infinity } },
  })
  onTestFinished(() => client.dispose())
  return client
}

/** Mounts `Child` below a component that puts `client` in the context. */
export function render<TProps extends object>(
  client: QueryClient,
  Child: Component<TProps>,
  props: TProps,
) {
  const target = document.body.appendChild(document.createElement('div'))
  const root = mount(WithClient, { target, props: { client, Child, props } })
  flushSync()

  const text = () => target.querySelector('output')?.textContent
  async function destroy(): Promise<void> {
    if (!target.isConnected) return
    await unmount(root)
    target.remove()
  }
  onTestFinished(destroy)

  return {
    text,
    destroy,
    shows: (expected: string) => expect.poll(text, PATIENCE).toBe(expected),
    click(label: string): void {
      const buttons = [...target.querySelectorAll('button')]
      buttons.find((button) => button.textContent === label)!.click()
      flushSync()
    },
  }
}
