/**
 * Describes a value so that `toEqual` is exact: it tells apart property and entry order, holes,
 * classes and where each cycle closes. It shares no code with the library's own comparisons.
 */
export function outline(value: unknown, ancestors: unknown[] = []): unknown {
  if (typeof value !== 'object' || value === null) return [typeof value, value]
  if (ancestors.includes(value)) return ['ancestor', ancestors.indexOf(value)]
  const inner = (part: unknown) => outline(part, [...ancestors, value])
  const type = Object.getPrototypeOf(value)?.constructor.name ?? 'Object'

  if (value instanceof Map || value instanceof Set) return [type, [...value].map(inner)]
  if (value instanceof Date) return [type, value.getTime()]
  if (value instanceof RegExp) return [type, String(value)]
  if (value instanceof ArrayBuffer) return [type, [...new Uint8Array(value)]]
  if (value instanceof Number || value instanceof String || value instanceof Boolean) {
    return [type, value.valueOf()]
  }
  const properties = Object.entries(value).map(([name, part]) => [name, inner(part)])
  return [type, Array.isArray(value) ? value.length : undefined, properties]
}
