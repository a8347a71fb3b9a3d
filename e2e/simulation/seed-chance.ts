import { Random } from '../../shared/testing/random.js'

/** Has the engine's own ids and jitter follow from the seed, so that a replay is exact. */
export function seedChance(seed: number): () => void {
  const random = new Random(~seed)
  const real = Math.random
  Math.random = () => random.fraction()
  crypto.getRandomValues = (bytes) => {
    for (let at = 0; at < bytes.length; at++) bytes[at] = random.below(256)
    return bytes
  }
  return () => {
    Math.random = real
    Reflect.deleteProperty(crypto, 'getRandomValues')
  }
}
