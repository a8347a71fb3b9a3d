import { compare, explain } from './compare.js'
import { drawProgram } from './draw.js'
import type { Property } from './obligations.js'
import type { Level } from './program.js'

export interface Outcome {
  /** Absent if the seed passed. */
  report: string | undefined
  broken: Property[]
  requests: { tabquery: number; TanStack: number }
}

/** Shrinking takes seconds, so a thread does it only for the first seed that breaks a property. */
const explained = new Set<string>()

export async function playSeed(seed: number, level: Level): Promise<Outcome> {
  const contest = { program: drawProgram(seed), level }
  const { ours, theirs, broken: obligations } = await compare(contest)
  const broken = [...new Set(obligations.map(({ property }) => property))]
  const reports: string[] = []
  for (const property of broken) {
    const isNew = !explained.has(`${level} ${property}`)
    explained.add(`${level} ${property}`)
    const summary = `Seed ${seed} at '${level}' breaks ${property}.`
    reports.push(isNew ? `\n${await explain(contest, property)}\n` : summary)
  }
  const requests = {
    tabquery: ours.server.requestTimes.length,
    TanStack: theirs.server.requestTimes.length,
  }
  return { report: reports.join('\n') || undefined, broken, requests }
}
