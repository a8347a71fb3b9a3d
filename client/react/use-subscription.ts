import { useCallback, useSyncExternalStore } from 'react'
import { noop, subscribeToSnapshot } from '../index.js'

interface Source {
  subscribe(listener: () => void): () => void
}

/** Renders again when `source` announces a change after which `read` gives another value. */
export function useSubscription<TSnapshot>(
  source: Source | undefined,
  read: () => TSnapshot,
  readOnServer = read,
): TSnapshot {
  const subscribe = useCallback(
    (onChange: () => void) =>
      source ? subscribeToSnapshot((listener) => source.subscribe(listener), onChange) : noop,
    [source],
  )
  return useSyncExternalStore(subscribe, read, readOnServer)
}
