export type Sample<TMetric extends string> = Record<TMetric, number>
export type Results<TName extends string, TMetric extends string> = Record<
  TName,
  Record<TMetric, number[]>
>

export interface Plan<TName extends string> {
  contenders: readonly TName[]
  warmUps: number
  rounds: number
  /** Runs before each round, warm-ups included. */
  prepare?(round: number): unknown
}

/** Takes one sample of each contender per round, and starts each round with the next of them. */
export async function interleave<TName extends string, TMetric extends string>(
  { contenders, warmUps, rounds, prepare }: Plan<TName>,
  sample: (contender: TName, round: number) => Promise<Sample<TMetric>>,
): Promise<Results<TName, TMetric>> {
  const results = {} as Results<TName, TMetric>
  for (let round = 0; round < warmUps + rounds; round++) {
    await prepare?.(round)
    for (let turn = 0; turn < contenders.length; turn++) {
      const name = contenders[(round + turn) % contenders.length]!
      const taken = await sample(name, round)
      if (round < warmUps) continue
      const series = (results[name] ??= {} as Record<TMetric, number[]>)
      for (const metric in taken) (series[metric] ??= []).push(taken[metric])
    }
  }
  return results
}

export function quantile(samples: readonly number[], share: number): number {
  const sorted = samples.toSorted((a, b) => a - b)
  const position = (sorted.length - 1) * share
  const below = sorted[Math.floor(position)]!
  return below + (sorted[Math.ceil(position)]! - below) * (position % 1)
}

export function median(samples: readonly number[]): number {
  return quantile(samples, 0.5)
}

export function sum(values: readonly number[]): number {
  return values.reduce((total, value) => total + value, 0)
}
