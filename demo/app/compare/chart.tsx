import type { Side, Tally } from '../../types.js'

const MIN_SPAN_MS = 20_000
const TICKS = [0, 0.5, 1]

/** Each side's running total of requests, over the last minute. */
export function Chart({ tallies, names }: { tallies: Tally[]; names: Record<Side, string> }) {
  const [first = { at: 0, tabquery: 0, tanstack: 0 }] = tallies
  const last = tallies.at(-1) ?? first
  const spanMs = Math.max(MIN_SPAN_MS, last.at - first.at)
  const top = Math.max(20, Math.ceil(Math.max(last.tabquery, last.tanstack) / 10) * 10)
  const x = (at: number) => ((at - first.at) / spanMs) * 100
  const y = (count: number) => 100 - (count / top) * 100
  const steps = (side: Side) =>
    `M0 ${y(first[side])}${tallies.map((tally) => `H${x(tally.at)}V${y(tally[side])}`).join('')}`
  const summary = `${names.tabquery}: ${last.tabquery} requests. ${names.tanstack}: ${last.tanstack}.`

  return (
    <div className="plot" role="img" aria-label={summary}>
      <div className="axis counts">
        {TICKS.map((tick) => (
          <span key={tick}>{top * tick}</span>
        ))}
      </div>
      <svg viewBox="0 0 100 100" preserveAspectRatio="none" aria-hidden>
        <path className="grid" d={TICKS.map((tick) => `M0 ${tick * 100}H100`).join('')} />
        {(['tanstack', 'tabquery'] as const).map((side) => (
          <g key={side} data-side={side}>
            <path className="area" d={`${steps(side)}V100H0`} />
            <path className="line" data-side={side} d={steps(side)} />
          </g>
        ))}
      </svg>
      <div className="axis seconds">
        {TICKS.map((tick) => (
          <span key={tick}>{Math.round((spanMs * tick) / 1000)} s</span>
        ))}
      </div>
    </div>
  )
}
