import type { Key } from '../../../shared/keys.js'

let test: ((key: Key) => boolean) | undefined

/** Whether a key has meaning in this tab alone, so that it may be neither shared nor stored. */
export function isTabOnly(key: Key | undefined): boolean {
  return Boolean(key && test?.(key))
}

/** The test is handed in, so that an app with no such keys neither bundles nor runs it. */
export function setTabOnlyTest(next: (key: Key) => boolean): void {
  test = next
}
