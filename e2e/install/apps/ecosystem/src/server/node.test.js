import { expect, test } from 'vitest'
import { render } from './render.js'

test('renders on tabquery, with no connection', async () => {
  const { connection, ...page } = await render()
  expect(page).toEqual({ html: '<p>Read</p>', isOneCore: true })
  expect([connection.mode, connection.reason]).toEqual(['in-thread', undefined])
})
