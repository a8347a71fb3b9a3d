import { expect, it } from 'vitest'
import { playSeed } from './testing/play-seed.js'

const SEEDS_PER_TEST = 100

it.each([1, 101, 201, 301, 401])(
  'keeps every invariant from seed %i on',
  { timeout: 120_000 },
  async (start) => {
    for (let seed = start; seed < start + SEEDS_PER_TEST; seed++) {
      expect((await playSeed(seed)).report).toBeUndefined()
    }
  },
)
