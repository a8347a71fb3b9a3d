import { resetPage } from './clock.js'
import { STEP_KINDS, type Scenario, type Step } from './scenario.js'
import { snapshot } from './snapshot.js'
import { Stage } from './stage.js'
import type { StepRecord } from './trace.js'
import type { Venue } from './venues.js'

/** Long enough for the default `gcTime` to pass after the last retry. */
const WIND_DOWN_MS = 400_000

function perform(stage: Stage, { kind, args }: Step): void {
  try {
    const result = STEP_KINDS[kind]!.run(stage, args as never)
    if (result instanceof Promise) stage.trace.follow(kind, result)
    else if (result !== undefined) stage.trace.log(`${kind} returned`, result)
  } catch (error) {
    stage.trace.log(`${kind} threw`, error)
  }
}

/** Returns a record for each step, and a last one for unmounting everything and waiting. */
export async function play(scenario: Scenario, openVenue: () => Venue): Promise<StepRecord[]> {
  resetPage()
  const venue = openVenue()
  const stage = new Stage(venue.library, scenario.setup, venue.createClient)
  await venue.advance(0)

  for (const step of scenario.steps) {
    perform(stage, step)
    if (!step.isHurried) await venue.advance(0)
    if (step.args.ms) await venue.advance(step.args.ms)
    stage.trace.endStep(step.isHurried ? [] : snapshot(stage))
  }

  await venue.advance(0)
  for (const actor of stage.actors) stage.unsubscribe(actor)
  stage.client.mount()
  for (const restore of [
    () => venue.library.focusManager.setFocused(true),
    () => venue.library.onlineManager.setOnline(true),
  ]) {
    await venue.advance(0)
    restore()
  }
  await venue.advance(WIND_DOWN_MS)
  stage.trace.endStep(snapshot(stage))

  for (let count = 0; count <= stage.mountCount; count++) stage.client.unmount()
  venue.close?.()
  return stage.trace.steps
}
