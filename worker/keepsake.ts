import type { Keepsake } from '../shared/wire/protocol.js'

/** The later clear, and the later `env` if that outlived it. Gives `ours` if theirs adds nothing. */
export function mergeKeepsakes(ours: Keepsake, theirs: Keepsake): Keepsake {
  const clearedAt = Math.max(ours.clearedAt, theirs.clearedAt)
  const latest = (theirs.env?.stamp ?? 0) > (ours.env?.stamp ?? 0) ? theirs.env : ours.env
  const env = latest && latest.stamp > clearedAt ? latest : undefined
  const clearedBy = [ours, theirs].find(
    (one) => one.clearedAt === clearedAt && one.clearedBy,
  )?.clearedBy
  const isSame = clearedAt === ours.clearedAt && env === ours.env && clearedBy === ours.clearedBy
  return isSame ? ours : { clearedAt, clearedBy, env }
}
