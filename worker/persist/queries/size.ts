import { isObject } from '../../../shared/objects.js'

const BYTES_PER_VALUE = 8

/** Roughly how many bytes a packed value takes on disk. It is only used to enforce a cap. */
export function estimateBytes(root: unknown): number {
  const seen = new Set<object>()
  const visit = (value: unknown): number => {
    if (typeof value === 'string') return value.length + 2
    if (!isObject(value) || seen.has(value)) return BYTES_PER_VALUE
    seen.add(value)
    const { byteLength, size } = value as { byteLength?: number; size?: number }
    if (ArrayBuffer.isView(value) || value instanceof ArrayBuffer) return byteLength!
    if (value instanceof Blob) return size!
    let bytes = BYTES_PER_VALUE
    if (Symbol.iterator in value) for (const part of value as unknown[]) bytes += visit(part)
    else for (const [name, part] of Object.entries(value)) bytes += name.length + visit(part)
    return bytes
  }
  return visit(root)
}
