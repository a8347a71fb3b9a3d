/** These clone, but only within one process, and a SharedWorker may be in another. */
const PROCESS_BOUND = /^(WebAssembly\.|SharedArrayBuffer|VideoFrame|AudioData|(RTC)?Encoded)/
/** The language's own, which every receiver can read. */
const SAFE = /^(Date|RegExp|ArrayBuffer|DataView|\w+Array|Boolean|Number|String|BigInt)$/

/** Which of the browser's cloneable classes may be sent. It learns from a message that failed. */
export class HostTypes {
  readonly #sent = new Set<string>()
  readonly #refused = new Set<string>()

  refusalOf(value: object): string | undefined {
    if (value instanceof Date) return undefined
    const name = nameOf(ArrayBuffer.isView(value) ? value.buffer : value)
    const isRefused = PROCESS_BOUND.test(name) || this.#refused.has(name)
    return isRefused ? `is a ${name}, which cannot be read in another process` : undefined
  }

  sending(value: object): void {
    if (value instanceof Date) return
    const name = nameOf(value)
    if (!SAFE.test(name)) this.#sent.add(name)
  }

  /**
   * Refuses every class sent so far. For an unreadable message, which does not say what was wrong.
   */
  refuseSent(): void {
    for (const name of this.#sent) this.#refused.add(name)
  }
}

function nameOf(value: object): string {
  return Object.prototype.toString.call(value).slice(8, -1)
}
