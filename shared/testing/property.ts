import fc from 'fast-check'

const seed = Number(process.env.PROPERTY_SEED ?? 1)
const numRuns = Number(process.env.PROPERTY_RUNS ?? 300)

/** The same cases on every run. Set `PROPERTY_SEED` and `PROPERTY_RUNS` to search further. */
export function forAll<T>(arbitrary: fc.Arbitrary<T>, check: (value: T) => void): void {
  fc.assert(fc.property(arbitrary, check), { seed, numRuns })
}
