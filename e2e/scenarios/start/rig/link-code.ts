/** The link's code as one tab gets it. Give `load` to the tab as its `linkCode`. */
export class LinkCode {
  /** While set, each try fails at once. */
  isMissing = false
  tries = 0
  arrive!: () => void
  readonly #arrival = new Promise<void>((resolve) => (this.arrive = resolve))

  readonly load = (): Promise<void> => {
    this.tries++
    return this.isMissing
      ? Promise.reject(new TypeError('Failed to fetch the chunk'))
      : this.#arrival
  }

  static missing(): LinkCode {
    const code = Object.assign(new LinkCode(), { isMissing: true })
    code.arrive()
    return code
  }
}
