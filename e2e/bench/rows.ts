/** The data of the benchmark, for the server, the pages and the checks alike. */
export const ROW_COUNT = 20_000

export interface Row {
  id: number
  title: string
  revision: number
  isOpen: boolean
  author: { id: number; name: string; email: string }
  labels: string[]
  stats: { views: number; votes: number; score: number }
}

const LABELS = ['bug', 'feature', 'docs', 'design', 'backend', 'frontend', 'urgent']

function makeRow(id: number, revision = 0): Row {
  const author = (id * 7919) % 500
  return {
    id,
    title: `Issue ${id} in the list of things to do`,
    revision,
    isOpen: id % 3 > 0,
    author: { id: author, name: `User ${author}`, email: `user${author}@example.com` },
    labels: [LABELS[id % 7]!, LABELS[(id >> 3) % 7]!],
    stats: { views: ((id * 31) % 9973) + revision, votes: id % 97, score: (id % 1000) / 8 },
  }
}

/** Each version changes another hundredth of the rows, spread evenly over the list. */
export function makeRows(count: number, version: number): Row[] {
  return Array.from({ length: count }, (_, id) =>
    makeRow(id, Math.floor((version + (id % 100)) / 100)),
  )
}

export const editedRow = (row: Row, at: number): Row => ({ ...row, title: `Edit ${at}` })

export const EDITS = {
  edited: (rows: Row[], at: number) => rows.with(at, editedRow(rows[at]!, at)),
  inserted: (rows: Row[], at: number) => [makeRow(-at), ...rows],
  removed: (rows: Row[], at: number) => rows.toSpliced(at, 1),
  moved: (rows: Row[], at: number) => [rows[at]!, ...rows.toSpliced(at, 1)],
}
export type Edit = keyof typeof EDITS

/** A hash of every name and value. It allocates little, so a check leaves no garbage to be timed. */
export function digest(value: unknown, hash = 0): number {
  if (typeof value === 'string') {
    for (let at = 0; at < value.length; at++) hash = mix(hash, value.charCodeAt(at))
  } else if (Array.isArray(value)) {
    for (let at = 0; at < value.length; at++) hash = digest(value[at], hash)
  } else if (typeof value === 'object') {
    for (const name in value) hash = digest(value[name as never], digest(name, hash))
  } else {
    hash = mix(hash, Number(value) * 8)
  }
  return mix(hash, 1)
}

function mix(hash: number, part: number): number {
  return (Math.imul(hash, 31) + part) & 0x3fffffff
}
