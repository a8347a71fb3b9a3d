export type Level = 'everything' | 'requests'

export interface Setup {
  share: Level
  functions: 'closures' | 'worker functions'
  isStored: boolean
}

export const LEVELS: Level[] = ['everything', 'requests']

const ALL: Setup[] = LEVELS.flatMap((share) =>
  (['closures', 'worker functions'] as const).flatMap((functions) =>
    [false, true].map((isStored) => ({ share, functions, isStored })),
  ),
)

/** For `describe.each`: a title and a setup, for every combination that agrees with `fixed`. */
export function setups(fixed: Partial<Setup> = {}): [title: string, setup: Setup][] {
  const agrees = (setup: Setup) =>
    Object.entries(fixed).every(([name, value]) => setup[name as keyof Setup] === value)
  return ALL.filter(agrees).map((setup) => [
    `at '${setup.share}', with ${setup.functions}${setup.isStored ? ' and persistence' : ''}`,
    setup,
  ])
}
