/** An abort signal that is made on first use, and so knows whether anyone listens to it. */
export class LazySignal {
  #controller: AbortController | undefined
  #isAborted = false

  get wasRead(): boolean {
    return this.#controller !== undefined
  }

  read(): AbortSignal {
    this.#controller ??= new AbortController()
    if (this.#isAborted) this.#controller.abort()
    return this.#controller.signal
  }

  abort(): void {
    this.#isAborted = true
    this.#controller?.abort()
  }
}
