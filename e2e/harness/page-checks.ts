import { test as base, expect } from '@playwright/test'

/** Fails a test in which any page had an uncaught error, or logged an error or a warning. */
export const testWithQuietConsole = base.extend<{ quietConsole: void }>({
  quietConsole: [
    async ({ context }, use) => {
      const problems: unknown[] = []
      context.on('weberror', (event) => problems.push(event.error()))
      context.on('console', (message) => {
        if (['error', 'warning'].includes(message.type())) problems.push(message.text())
      })
      await use()
      expect(problems).toEqual([])
    },
    { auto: true },
  ],
})
