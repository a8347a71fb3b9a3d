// @vitest-environment jsdom
import { createRoot } from 'react-dom/client'
import { expect, test, vi } from 'vitest'
import { makeApp } from './app.js'

test('mounts on tabquery, and starts no worker even if it could', async () => {
  const start = vi.fn()
  for (const name of ['SharedWorker', 'Worker', 'BroadcastChannel']) vi.stubGlobal(name, start)
  vi.stubGlobal('isSecureContext', true)
  const { client, element } = makeApp()
  const container = document.createElement('div')
  const root = createRoot(container)
  root.render(element)

  await expect.poll(() => container.innerHTML, { timeout: 30_000 }).toBe('<p>Read</p>')
  const { mode, reason } = client.getConnection()
  expect([mode, reason]).toEqual(['in-thread', undefined])
  expect(start).not.toHaveBeenCalled()
  root.unmount()
})
