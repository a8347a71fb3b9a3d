import { KEYS, type Program, type Save, type Step } from './program.js'
import type { Part } from './server.js'

const duration = (ms: number) => (ms === Infinity ? 'ever' : `${ms} ms`)
const fields = (values: object) =>
  Object.entries(values).map(([name, value]) => (value === true ? name : `${name} ${value}`))

export const timed = (at: number, text: string) => `${String(at).padStart(7)}  ${text}`

/** As `v3+A7`: the version, and the edits in it. A feed's pages are `p0:v1 p1:v1`. */
export function describeParts(parts: Part[]): string {
  const describe = ({ page, version, edits, clears }: Part) =>
    `${edits ? '' : `p${page}:`}v${[version, ...(edits ?? [])].join('+')}${clears ? `/c${clears}` : ''}`
  return parts.map(describe).join(' ') || 'nothing'
}

function describeSave({ ms, fails }: Save): string {
  return ms === Infinity ? 'the save hangs' : `the save ${fails ? 'fails' : 'succeeds'} in ${ms} ms`
}

export function describeStep(step: Step): string {
  switch (step.kind) {
    case 'change':
    case 'socket': {
      const pages = step.fromPage ? ` from page ${step.fromPage}` : ''
      const socket = step.kind === 'socket' ? ', and every tab invalidates it' : ''
      return `the server changes ${step.key}${pages}${socket}`
    }
    case 'outage':
      return `the server answers ${step.key} with ${step.status} for ${duration(step.ms)}`
    case 'offline':
      return `every tab is offline for ${step.ms} ms`
    case 'hide':
      return `${step.tab}: hide for ${step.ms} ms, then focus`
    case 'edit':
      return `${step.tab}: edit ${step.key} +${step.edit}, ${describeSave(step)}, ${step.invalidates ? 'then invalidate' : 'no invalidation'}`
    case 'save':
      return `${step.tab}: plain save of ${step.key} +${step.edit}, ${describeSave(step)}, then ${step.next}`
    default: {
      const key = 'key' in step ? ` ${step.key}` : ''
      const poll = 'pollMs' in step ? `, polling every ${step.pollMs} ms` : ''
      return `${step.tab}: ${step.kind}${key}${poll}${'hangs' in step ? ', and the request hangs' : ''}`
    }
  }
}

export function describeProgram({ setup, steps }: Program): string[] {
  const used = new Set(steps.flatMap((step) => ('key' in step ? [step.key] : [])))
  const general = Object.entries(setup).filter(([name]) => !KEYS.some((key) => key === name))
  const defaults = { staleTime: 0, retry: 0 }
  return [
    `  Setup: ${fields({ latencyMs: 0, ...Object.fromEntries(general) }).join(', ')}`,
    ...KEYS.filter((key) => used.has(key)).map(
      (key) => `  ${key}: ${fields({ ...defaults, ...setup[key] }).join(', ')}`,
    ),
    ...steps.map((step) => timed(step.at, describeStep(step))),
  ]
}
