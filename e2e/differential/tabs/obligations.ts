import type { Key } from './program.js'
import type { Story } from './story.js'

export const PROPERTIES = {
  pendingEdit: "A pending edit is not undone on its tab's screen",
  savedEdit: 'Once all is quiet, a tab still shows the edit that it saved',
  fresh: "Once all is quiet, a tab that invalidated or refetched has the server's value",
  loaded: 'Once all is quiet, a mounted query has data',
  settles: 'Every promise settles',
  requestsEnd: 'The requests come to an end',
  ownTriggers: "At 'requests', an observer's data changes only at its own triggers",
  cleared: "At 'requests', data from before a clear() is not newly served after it",
  wholeError: 'An error keeps its class',
  nothingReported: 'Nothing is uncaught or logged as an error',
}
export type Property = keyof typeof PROPERTIES

/** One property, for one page and one key, edit or promise. */
export class Obligation {
  readonly openedAt: number
  /** From this time on, the app has no right to the property. */
  endsAt = Infinity
  wasTested = false
  breach: { at: number; how: string } | undefined

  constructor(
    readonly property: Property,
    private readonly story: Story,
    readonly key?: Key,
  ) {
    this.openedAt = story.now
  }

  /** Call it at each moment when the property could have broken. */
  check(isMet: boolean, how: () => string): void {
    const { now } = this.story
    this.wasTested ||= now < this.endsAt
    if (!isMet) this.breach ??= { at: now, how: how() }
  }

  end(at = this.story.now): void {
    this.endsAt = Math.min(this.endsAt, at)
  }
}

/** The obligations of one run. Each has the same name in every run of the program. */
export class Obligations {
  readonly byName = new Map<string, Obligation>()
  /** Later breaches do not count. */
  countUntil = Infinity

  constructor(private readonly story: Story) {}

  /** Gives the one of that name, if there is one already. */
  open(property: Property, subject: string, key?: Key): Obligation {
    const name = `${property} ${subject} ${key}`
    if (!this.byName.has(name)) this.byName.set(name, new Obligation(property, this.story, key))
    return this.byName.get(name)!
  }

  /** The properties of which this run was put to a real test, and passed it. */
  met(): Set<Property> {
    const passed = [...this.byName.values()].filter(({ wasTested, breach }) => wasTested && !breach)
    return new Set(passed.map(({ property }) => property))
  }

  /** Those that `reference` met, and this run broke before either run had ended them. */
  brokenOnlyHere(reference: Obligations): Obligation[] {
    const isBroken = (name: string, { breach, endsAt }: Obligation) => {
      const theirs = reference.byName.get(name)
      if (!breach || breach.at > this.countUntil || !theirs || theirs.breach) return false
      // An edit that TanStack never showed is not one that it kept on screen.
      if (theirs.property === 'pendingEdit' && !theirs.wasTested) return false
      return breach.at < Math.min(endsAt, theirs.endsAt)
    }
    return [...this.byName].filter((entry) => isBroken(...entry)).map(([, broken]) => broken)
  }
}
