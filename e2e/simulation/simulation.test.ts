import { expect, it } from 'vitest'
import { playSeed } from './play-seed.js'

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

/** Each meets several faults at once, in a way that fewer than one seed in a thousand does. */
const RARE_SEEDS = [
  3623, 19596, 24736, 25514, 26507, 26856, 31774, 32069, 32935, 38498, 40108, 42132, 43183, 43601,
  43888, 44215, 45202, 45385, 46783, 49278, 50156, 50220, 53240, 53709, 55225, 55446, 55464, 56131,
  60181, 62865, 64693, 64817, 68549, 71559, 72467, 72947, 76143, 83353, 87261, 88642, 92488, 95125,
  96677, 97336, 99043, 101189, 101704, 111349, 117613, 125469, 133582, 136403, 136712, 140727,
  142180, 142643, 144008, 145446, 147684, 147755, 149092, 150252, 150591, 160641, 190247,
]

it('keeps every invariant in the rare cases', { timeout: 120_000 }, async () => {
  for (const seed of RARE_SEEDS) expect((await playSeed(seed)).report).toBeUndefined()
})
