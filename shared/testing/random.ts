/** The values that each field may take. A function in a list is a value like any other. */
export type Choices = Record<string, readonly unknown[]>
export type Chosen<TChoices extends Choices> = {
  [TName in keyof TChoices]?: TChoices[TName][number]
}

/** Repeatable choices: the same seed gives the same ones. */
export class Random {
  #counter: number

  constructor(seed: number) {
    this.#counter = Math.imul(seed, 0x2c1b3c6d)
  }

  /** In [0, 1): a counter, scrambled by multiplying and shifting. */
  fraction(): number {
    let bits = (this.#counter = (this.#counter + 0x9e3779b9) | 0)
    bits = Math.imul(bits ^ (bits >>> 16), 0x85ebca6b)
    bits = Math.imul(bits ^ (bits >>> 13), 0xc2b2ae35)
    return ((bits ^ (bits >>> 16)) >>> 0) / 2 ** 32
  }

  below(limit: number): number {
    return Math.floor(this.fraction() * limit)
  }

  chance(probability: number): boolean {
    return this.fraction() < probability
  }

  pick<const T>(values: readonly T[]): T {
    return values[this.below(values.length)]!
  }

  subset<T>(values: readonly T[], probability: number): T[] {
    return values.filter(() => this.chance(probability))
  }

  /** An object that has each field with the given probability. */
  fields<const TChoices extends Choices>(choices: TChoices, probability: number): Chosen<TChoices> {
    const entries = this.subset(Object.entries(choices), probability)
    return Object.fromEntries(entries.map(([name, values]) => [name, this.pick(values)])) as never
  }
}
