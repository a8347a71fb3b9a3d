import type { FakePort } from '../../../world/fake-port.js'

/** Turns the messages that reach `port` and that `isUnreadable` picks into `messageerror` events. */
export function garble(port: FakePort, isUnreadable: (message: unknown) => boolean): void {
  const dispatch = port.dispatchEvent.bind(port)
  port.dispatchEvent = (event) =>
    dispatch(isUnreadable((event as MessageEvent).data) ? new Event('messageerror') : event)
}

/** A blob stands in for any value that clones and then cannot be read. */
export function holdsBlob(value: unknown): boolean {
  if (value instanceof Blob) return true
  if (value instanceof Map || value instanceof Set) return [...value].some(holdsBlob)
  return typeof value === 'object' && value !== null && Object.values(value).some(holdsBlob)
}
