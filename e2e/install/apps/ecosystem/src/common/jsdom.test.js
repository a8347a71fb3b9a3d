// @vitest-environment jsdom
import { expect, test, vi } from 'vitest'

const { APP } = import.meta.env
const ANSWERS = {
  '/api/todos': ['Read'],
  '/api/notes/list': { data: [{ id: 1, title: 'Read' }], total: 1 },
}

test('the app mounts on tabquery, and starts no worker though it could', async () => {
  const start = vi.fn()
  for (const name of ['SharedWorker', 'Worker', 'BroadcastChannel']) vi.stubGlobal(name, start)
  vi.stubGlobal('isSecureContext', true)
  vi.stubGlobal('fetch', async (path) => Response.json(ANSWERS[path] ?? 'Text'))
  document.body.innerHTML = '<div id="root"></div>'
  location.hash = '/notes'

  const mains = import.meta.glob('../*/main.{js,jsx}')
  await (mains[`../${APP}/main.js`] ?? mains[`../${APP}/main.jsx`])()

  await expect.poll(() => document.body.textContent, { timeout: 30_000 }).toContain('Read')
  const { mode, reason } = globalThis.clients[0].getConnection()
  expect([mode, reason]).toEqual(['in-thread', undefined])
  expect(start).not.toHaveBeenCalled()
})
