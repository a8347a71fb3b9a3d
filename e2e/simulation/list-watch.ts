import { isDeepStrictEqual } from 'node:util'
import { QueryObserver } from '../../client/index.js'
import type { SimulatedTab } from './browser.js'
import { isVoid, type Letter } from './post-office.js'
import type { Simulation } from './simulation.js'

/** One tab's observer of the server's list, on which the letters that are pending show as layers. */
export class ListWatch {
  readonly stop: () => void
  readonly #simulation: Simulation
  readonly #tab: SimulatedTab
  readonly #observer: QueryObserver
  readonly #title: string
  readonly #isOwn: boolean
  #shown: string[] | undefined
  /** Whether one was wrong to go is known only at the end. */
  readonly #dropped = new Set<string>()

  constructor(simulation: Simulation, tab: SimulatedTab, queryKey: string[], staleTime: number) {
    this.#simulation = simulation
    this.#tab = tab
    this.#title = `${queryKey} in ${tab.name}`
    this.#isOwn = queryKey.includes('requests')
    this.#observer = new QueryObserver(tab.client, { queryKey, staleTime })
    this.stop = this.#observer.subscribe(({ data }) => this.#see(data))
    this.#see(this.#data)
  }

  checkShows(letter: Letter, when: string): void {
    const data = this.#data
    if (!this.#tab.isAlive || !data || data.includes(letter.name)) return
    if (letter.kind !== 'letter' || isVoid(letter) || letter.isRefused) return
    this.#complain('layer missing', `lacks ${letter.name} ${when}`)
  }

  /** At 'requests', the layer comes a round trip later. */
  checkShowsIfShared(letter: Letter, when: string): void {
    if (!this.#isOwn) this.checkShows(letter, when)
  }

  checkDrops(): void {
    for (const name of this.#dropped) {
      const letter = this.#simulation.post!.letters.get(name)!
      const stands = letter.isApplied && !letter.isRefused && !isVoid(letter)
      if (stands) this.#complain('layer dropped', `showed ${name}, and then did not`)
    }
  }

  /** With no help. At 'requests', a tab need not hear of what others have sent. */
  checkSettled(): void {
    const { list, letters } = this.#simulation.post!
    const extra = this.#data?.find((name) => !list.includes(name))
    if (extra) this.#complain('layer stuck', `still shows ${extra}`)
    for (const letter of list.map((name) => letters.get(name)!)) {
      // Two builds share only the outbox.
      const isOtherBuild = letter.sender.build !== this.#tab.build
      // Nor can a tab tell of its own request if it has closed without ever reaching a worker.
      const isApart = letter.isUnstored && (isOtherBuild || !letter.sender.hasJoined)
      if (this.#isOwn ? letter.sender === this.#tab : !isApart)
        this.checkShows(letter, 'at the end')
    }
  }

  refetch(): Promise<unknown> {
    return this.#observer.refetch()
  }

  checkRefetched(): void {
    const { list } = this.#simulation.post!
    if (isDeepStrictEqual(this.#data, list)) return
    this.#complain('list differs', `is [${this.#data}] after a refetch, not [${list}]`)
  }

  get #data(): string[] | undefined {
    return this.#observer.getCurrentResult().data
  }

  #see(data: string[] | undefined): void {
    const { clears, story } = this.#simulation
    if (!this.#tab.isAlive || data === this.#shown) return
    story.trace(() => `${this.#title} is shown as ${JSON.stringify(data)}`)
    if (data && new Set(data).size < data.length) this.#complain('layer twice', `is ${data}`)
    const isCleared = !data && clears.count > 0
    for (const name of isCleared ? [] : (this.#shown ?? [])) {
      if (!data?.includes(name)) this.#dropped.add(name)
    }
    this.#shown = data
  }

  #complain(kind: string, what: string): void {
    this.#simulation.story.complain(kind, `${this.#title} ${what}.`)
  }
}
