import { get } from 'svelte/store'
import { expect, test, vi } from 'vitest'
import { createQuery, QueryClient } from './index.js'

vi.mock('svelte/store', async (original) => ({ ...(await original<object>()), toStore: undefined }))

test('without `toStore`, as in Svelte 4, a getter is read when a subscription starts', () => {
  let id = 1
  const options = () => ({ queryKey: [id], initialData: id, enabled: false })
  const query = createQuery(options, new QueryClient())
  expect(get(query).data).toBe(1)
  id = 2
  expect(get(query).data).toBe(2)
})
