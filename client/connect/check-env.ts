import { isPlainArray, isPlainObject } from '../../shared/objects.js'
import type { Codec } from '../../shared/wire/codec.js'

/** Finds the usual mistakes at once, although the full check comes with the link's code. */
export function checkEnv(values: object, codecs: readonly Codec[] = []): void {
  const seen = new Set<unknown>()
  const check = (value: unknown, path: string): void => {
    if (seen.has(value) || codecs.some(({ type }) => value instanceof type)) return
    if (isPlainObject(value) || isPlainArray(value)) {
      seen.add(value)
      return Object.entries(value).forEach(([name, part]) => check(part, `${path}.${name}`))
    }
    const [tag] = /Function|Symbol|Object/.exec(Object.prototype.toString.call(value)) ?? []
    if (!tag) return
    const what =
      tag === 'Object'
        ? `an instance of ${value!.constructor.name} and has no codec`
        : `a ${typeof value}`
    throw new TypeError(`setEnv() takes plain values, but ${path} is ${what}.`)
  }
  check(values, 'env')
}
