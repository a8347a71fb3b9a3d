import { expect } from '@playwright/test'

/** `expect.poll` with short intervals. */
export function eventually<T>(read: () => T) {
  return expect.poll(read, { intervals: [20, 50] })
}
