/** Gives a short name to an object that should not be spelt out, or a tag to put before it. */
export interface Namer {
  name?(value: object): string | undefined
  tag?(value: object): string
}

/**
 * One line for any value. Fields come in alphabetical order, and those that are `undefined` are
 * left out, so two values read the same exactly when `toEqual` would take them as equal.
 */
export function show(value: unknown, namer: Namer = {}): string {
  if (typeof value === 'string') return `'${value}'`
  if (typeof value === 'function') return namer.name ? 'a function' : `${value.name}()`
  if (typeof value !== 'object' || value === null) return String(value)
  const name = namer.name?.(value)
  if (name !== undefined) return name

  const tag = namer.tag?.(value) ?? ''
  if (Array.isArray(value)) return `${tag}[${value.map((item) => show(item, namer)).join(', ')}]`
  if (value instanceof Promise) return 'Promise'
  const fields: string[] = []
  for (const field of Object.keys(value).sort()) {
    const item = (value as Record<string, unknown>)[field]
    if (item !== undefined) fields.push(`${field}: ${show(item, namer)}`)
  }
  return `${tag}{${fields.join(', ')}}`
}
