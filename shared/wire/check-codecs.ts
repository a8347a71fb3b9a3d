import type { Codec } from './codec.js'

export function checkCodecs(codecs: readonly Codec[] = []): void {
  for (const [at, { name, type, encode, decode }] of codecs.entries()) {
    const problem =
      !name || typeof type !== 'function'
        ? 'it needs a name and a class'
        : codecs.findIndex((other) => other.name === name) < at
          ? 'another codec has this name'
          : !encode !== !decode && 'give both encode and decode, or neither'
    if (problem) throw new TypeError(`Invalid codec "${name}": ${problem}.`)
  }
}
