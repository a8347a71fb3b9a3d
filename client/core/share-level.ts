import { describeKey } from '../../shared/keys.js'

/** How much a client shares with other tabs. */
export type ShareLevel = 'everything' | 'requests'

export function checkShareLevel(share: unknown): ShareLevel {
  if (share === 'everything' || share === 'requests') return share
  throw new TypeError(
    `The share option must be "everything" or "requests", not ${describeKey(share)}.`,
  )
}

export function checkShared(
  options?: { shared?: unknown; queryKey?: unknown },
  key = options?.queryKey,
): void {
  const shared = options?.shared
  if (shared == null || typeof shared === 'boolean' || shared === 'requests') return
  const subject = key === undefined ? '' : ` of ${describeKey(key)}`
  throw new TypeError(
    `The shared option${subject} must be true, false or "requests", not ${describeKey(shared)}.`,
  )
}
