// For apps that a test drives through Playwright's own `context`, with no `Tab`.
import { test as base, expect } from '@playwright/test'

/** Fails a test in which any page had an uncaught error. */
export const testWithNoUncaughtErrors = base.extend<{ noUncaughtErrors: void }>({
  noUncaughtErrors: [
    async ({ context }, use) => {
      const errors: Error[] = []
      context.on('weberror', (event) => errors.push(event.error()))
      await use()
      expect(errors).toEqual([])
    },
    { auto: true },
  ],
})

/** Also fails a test in which any page logged an error or a warning. */
export const testWithQuietConsole = testWithNoUncaughtErrors.extend<{ quietConsole: void }>({
  quietConsole: [
    async ({ context }, use) => {
      const problems: string[] = []
      context.on('console', (message) => {
        if (['error', 'warning'].includes(message.type())) problems.push(message.text())
      })
      await use()
      expect(problems).toEqual([])
    },
    { auto: true },
  ],
})
