import type { Draw } from '../draw.js'
import type { Stage } from '../stage.js'

/** One thing that a program can do: how to draw its arguments, and how to do it. */
export interface StepKind<TArguments = never> {
  /** How often it is drawn, relative to the others. */
  weight: number
  draw(draw: Draw): object
  /** What it returns goes into the trace, and so does how a returned promise settles. */
  run(stage: Stage, args: TArguments): unknown
}

export type StepKinds = Record<string, StepKind>

export function kind<TArguments extends object>(
  weight: number,
  draw: (draw: Draw) => TArguments,
  run: (stage: Stage, args: TArguments) => unknown,
): StepKind {
  return { weight, draw, run }
}

export const noArguments = (): object => ({})
export const aSlot = (draw: Draw): { slot: number } => ({ slot: draw.slot() })
