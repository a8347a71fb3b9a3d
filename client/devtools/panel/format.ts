import { isObject } from '../../../shared/objects.js'

export function formatCount(count: number): string {
  return count.toLocaleString('en')
}

export function formatDuration(ms: number): string {
  if (ms < 1000) return `${Math.max(0, Math.round(ms))} ms`
  if (ms < 10_000) return `${(ms / 1000).toFixed(1)} s`
  if (ms < 120_000) return `${Math.floor(ms / 1000)} s`
  return ms < 7_200_000 ? `${Math.floor(ms / 60_000)} min` : `${Math.floor(ms / 3_600_000)} h`
}

export function formatAge(time: number): string {
  const ms = Math.max(0, Date.now() - time)
  return ms < 10_000 ? `${Math.floor(ms / 1000)} s` : formatDuration(ms)
}

export function clip(text: string, maxLength = 200): string {
  return text.length > maxLength ? `${text.slice(0, maxLength)}…` : text
}

/** On one line. */
export function summarize(value: unknown): string {
  if (value instanceof Error) return clip(`${value.name}: ${value.message}`)
  return value === undefined ? '' : formatValue(value, 200).replace(/\n\s*/g, ' ')
}

/** Any value as indented text. The work stops at `maxLength`, however large the value is. */
export function formatValue(value: unknown, maxLength = 20_000): string {
  const ancestors: object[] = []
  let text = ''

  const write = (part: unknown, indent: string): void => {
    if (!isObject(part) || part instanceof Date || part instanceof RegExp) {
      text += formatLeaf(part, maxLength)
    } else if (ancestors.includes(part)) {
      text += '(cycle)'
    } else {
      const [open, close] = Array.isArray(part) ? '[]' : [`${nameOf(part)}{`, '}']
      let isEmpty = true
      ancestors.push(part)
      text += open
      for (const [label, child] of childrenOf(part)) {
        if (text.length > maxLength) break
        text += `${isEmpty ? '' : ','}\n${indent}  ${label}`
        isEmpty = false
        write(child, `${indent}  `)
      }
      text += isEmpty ? close : `\n${indent}${close}`
      ancestors.pop()
    }
  }

  try {
    write(value, '')
  } catch {
    text += '(could not be read)'
  }
  return clip(text, maxLength)
}

function formatLeaf(value: unknown, maxLength: number): string {
  if (typeof value === 'string') return JSON.stringify(value.slice(0, maxLength))
  if (typeof value === 'function') return '(function)'
  if (value instanceof Date) return `Date ${value.toJSON()}`
  return typeof value === 'bigint' ? `${value}n` : String(value)
}

function nameOf(value: object): string {
  const name = Object.getPrototypeOf(value)?.constructor?.name
  return name && name !== 'Object' ? `${name} ` : ''
}

function* childrenOf(value: object): Generator<[label: string, child: unknown]> {
  if (value instanceof Map) {
    for (const [key, child] of value)
      yield [`${isObject(key) ? '{…}' : formatLeaf(key, 60)} => `, child]
  } else if (Array.isArray(value) || value instanceof Set || isTypedArray(value)) {
    for (const child of value) yield ['', child]
  } else {
    if (value instanceof Error) yield ['message: ', value.message]
    for (const name of Object.keys(value)) yield [`${name}: `, Reflect.get(value, name)]
  }
}

function isTypedArray(value: object): value is Iterable<unknown> {
  return ArrayBuffer.isView(value) && Symbol.iterator in value
}
