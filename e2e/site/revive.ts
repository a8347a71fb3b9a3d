/**
 * Reads JSON that spells out what structured clone keeps: `$date`, `$map`, `$bigint`, `$number`
 * and `$undefined`. An object that occurs twice has an `$id`, and is then a `$ref`.
 */
export function revive(root: unknown): unknown {
  const byId = new Map<unknown, unknown>()
  const visit = (part: unknown): unknown => {
    if (typeof part !== 'object' || part === null) return part
    if (Array.isArray(part)) return part.map(visit)
    if ('$undefined' in part) return undefined
    if ('$date' in part) return new Date(part.$date as string)
    if ('$bigint' in part) return BigInt(part.$bigint as string)
    if ('$number' in part) return Number(part.$number)
    if ('$map' in part) return new Map(visit(part.$map) as [])
    if ('$ref' in part) return byId.get(part.$ref)
    const { $id, ...fields } = part as Record<string, unknown>
    const object = Object.fromEntries(Object.entries(fields).map(([k, v]) => [k, visit(v)]))
    byId.set($id, object)
    return object
  }
  return visit(root)
}

/** The reverse, for a tree. An error is spelled as a plain object of its fields. */
export function spell(part: unknown): unknown {
  if (part === undefined) return { $undefined: true }
  if (typeof part === 'number' && !Number.isFinite(part)) return { $number: String(part) }
  if (typeof part === 'bigint') return { $bigint: String(part) }
  if (typeof part !== 'object' || part === null) return part
  if (Array.isArray(part)) return part.map(spell)
  if (part instanceof Date) return { $date: part.toISOString() }
  if (part instanceof Map) return { $map: spell([...part]) }
  const fields = part instanceof Error ? { ...part, name: part.name, message: part.message } : part
  return Object.fromEntries(Object.entries(fields).map(([name, value]) => [name, spell(value)]))
}
