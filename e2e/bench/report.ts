import { median, quantile } from './samples.js'

type Unit = 'ms' | 'kB' | 'MB' | ''

const DIVISORS = { ms: 1, kB: 1e3, MB: 1e6, '': 1 }
/** Tenfold work may cost this many times as much and still count as linear, for noise and caches. */
const LINEAR_AT_MOST = 12

export interface Target {
  text: string
  isMet(ours: number, theirs: number): boolean
}

export const timesLess = (factor: number): Target => ({
  text: `${factor}x less`,
  isMet: (ours, theirs) => ours * factor <= theirs,
})

export const atMost = (factor: number): Target => ({
  text: `${factor}x at most`,
  isMet: (ours, theirs) => ours <= theirs * factor,
})

export const under = (limit: number, text: string): Target => ({
  text,
  isMet: (ours) => ours < limit,
})

export interface Comparison {
  work: string
  unit: Unit
  ours: number[]
  /** The peer's name and samples. */
  beside?: [string, number[]]
  must?: Target
  aim?: Target
}

export interface Growth {
  work: string
  unit: Unit
  /** Samples at the usual size and at ten times it. */
  ours: [number[], number[]]
  tanstack?: [number[], number[]]
}

const HEADS = {
  targets: ['Work', 'tabquery', 'Beside', 'Ratio', 'Must reach', 'Aim'],
  growth: ['Work', 'Usual size', 'Ten times', 'Growth', 'Linear or better', "TanStack's"],
  memory: ['Memory', 'tabquery', 'Beside', 'Ratio'],
}

/** Collects figures into Markdown tables, and shows each as it comes. */
export class Report {
  readonly #tables = new Map<keyof typeof HEADS, string[][]>()

  compare(comparison: Comparison): void {
    const { ours, beside, must, aim } = comparison
    const theirs = beside ? median(beside[1]) : NaN
    const judge = (target: Target | undefined): string =>
      target ? `${target.text}: ${verdict(target.isMet(median(ours), theirs))}` : ''
    this.#add('targets', [...sideBySide(comparison), judge(must), judge(aim)])
  }

  memory(comparison: Comparison): void {
    this.#add('memory', sideBySide(comparison))
  }

  growth({ work, unit, ours: [usual, large], tanstack }: Growth): void {
    const growth = median(large) / median(usual)
    this.#add('growth', [
      work,
      figure(usual, unit),
      figure(large, unit),
      `${rounded(growth, 2)}x`,
      verdict(growth <= LINEAR_AT_MOST),
      tanstack?.map((samples) => figure([median(samples)], unit)).join(' to ') ?? '',
    ])
  }

  toString(): string {
    const tables = [...this.#tables].map(([name, rows]) =>
      [HEADS[name], HEADS[name].map(() => '---'), ...rows].map(line).join('\n'),
    )
    return tables.join('\n\n')
  }

  #add(table: keyof typeof HEADS, cells: string[]): void {
    this.#tables.set(table, [...(this.#tables.get(table) ?? []), cells])
    console.error(line(cells))
  }
}

function sideBySide({ work, unit, ours, beside }: Comparison): string[] {
  if (!beside) return [work, figure(ours, unit), '', '']
  const [peer, theirs] = beside
  const ratio = median(ours) / median(theirs)
  const words = ratio <= 0.5 ? `${rounded(1 / ratio, 3)}x less` : `${ratio.toFixed(2)}x`
  return [work, figure(ours, unit), `${peer} ${figure(theirs, unit)}`, words]
}

/** The median, and the quartiles where they differ. */
function figure(samples: number[], unit: Unit): string {
  const [low, middle, high] = [0.25, 0.5, 0.75].map((share) =>
    rounded(quantile(samples, share) / DIVISORS[unit], 3),
  )
  return `${middle} ${unit}`.trim() + (low === high ? '' : ` (${low}–${high})`)
}

function rounded(value: number, digits: number): string {
  return value.toLocaleString('en', { maximumSignificantDigits: digits })
}

function verdict(isMet: boolean): string {
  return isMet ? 'met' : '**not met**'
}

function line(cells: string[]): string {
  return `| ${cells.join(' | ')} |`
}
