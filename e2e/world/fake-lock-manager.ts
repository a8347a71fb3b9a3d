import type { Process } from './process.js'

interface Request {
  name: string
  isShared: boolean
  process: Process
  grant(): void
  isHeld?: boolean
}

/** `navigator.locks.request`, with shared locks and `ifAvailable`. Requests are granted in order. */
export class FakeLockManager {
  /** Held or waiting. */
  requests: Request[] = []

  /** `answer` runs a task in the process, as late as the lock manager would answer. */
  seenBy(process: Process, answer: (task: () => void) => void): Pick<LockManager, 'request'> {
    process.death.addEventListener('abort', () => this.#drop((one) => one.process === process))
    const request = (name: string, { mode, ifAvailable }: LockOptions, use) =>
      new Promise((resolve) => {
        if (process.isDead) return
        if (ifAvailable && this.requests.some((one) => one.name === name)) {
          return answer(() => resolve(use(null)))
        }
        const release = () => resolve(this.#drop((one) => one === own))
        const grant = () => answer(() => void Promise.resolve(use({ name })).then(release))
        const own: Request = { name, isShared: mode === 'shared', process, grant }
        this.requests.push(own)
        this.#drop(() => false)
      })
    return { request } as Pick<LockManager, 'request'>
  }

  #drop(isOver: (request: Request) => boolean): void {
    this.requests = this.requests.filter((one) => !isOver(one))
    for (const [at, request] of this.requests.entries()) {
      const excludes = (other: Request) =>
        other.name === request.name && !(other.isShared && request.isShared)
      if (request.isHeld || this.requests.slice(0, at).some(excludes)) continue
      request.isHeld = true
      request.grant()
    }
  }
}
