import { defineOwn, isObject, isPlainObject, setOwn, type PlainObject } from '../objects.js'
import { isCollection } from '../patch/equal.js'
import { foreignErrorCodecs, Opaque, Unshareable } from './codec.js'
import type { Box, Codec, Packed } from './codec.js'

/**
 * Turns the boxes of a received value back into instances, in place. A value without boxes is not
 * even walked. Where a codec is missing, `keepsUnknown` chooses between an `Opaque` and a throw.
 */
export function unpack(
  { value: root, boxes }: Packed,
  codecs: ReadonlyMap<string, Codec>,
  keepsUnknown: boolean,
): unknown {
  if (!boxes) return root
  const isBox = new Set<unknown>(boxes)
  const revived = new Map<object, unknown>()

  const revive = (value: unknown): unknown => {
    if (!isObject(value)) return value
    if (revived.has(value)) return revived.get(value)
    if (isBox.has(value)) return open(value as Box)
    revived.set(value, value)
    if (isCollection(value)) {
      const entries = [...value.entries()]
      value.clear()
      for (const [key, item] of entries) {
        if (value instanceof Map) value.set(revive(key), revive(item))
        else value.add(revive(item))
      }
    } else if (Array.isArray(value) || isPlainObject(value)) {
      for (const [name, part] of Object.entries(value)) setOwn(value, name, revive(part))
    }
    return value
  }

  const open = (box: Box): unknown => {
    const codec = codecs.get(box.codec ?? '')
    if (codec?.decode) {
      revived.set(box, codec.decode(revive(box.content)))
    } else if (codec || box.isError || !box.codec) {
      fillInstance(box, codec)
    } else if (keepsUnknown) {
      const opaque = new Opaque(box.codec, box.content)
      revived.set(box, opaque)
      Object.assign(opaque, { content: revive(box.content) })
    } else {
      throw new Unshareable(`needs the codec "${box.codec}"`)
    }
    return revived.get(box)
  }

  const fillInstance = (box: Box, codec: Codec | undefined): void => {
    const instance = box.isError ? new Error() : {}
    if (codec) Object.setPrototypeOf(instance, codec.type.prototype as object)
    else if (box.codec) foreignErrorCodecs.set(instance, box.codec)
    revived.set(box, instance)
    for (const [name, part] of Object.entries(box.content as PlainObject)) {
      defineOwn(instance, name, revive(part), !box.hidden?.includes(name))
    }
  }

  return revive(root)
}
