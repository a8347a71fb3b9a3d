type Task = () => void
type TaskRunner = (task: Task) => void

/** Runs a task after a timeout of 0 ms. */
export const defaultScheduler: TaskRunner = (task) => void setTimeout(task, 0)

let scheduler = defaultScheduler
let runOne: TaskRunner = (task) => task()
let runBatch: TaskRunner = (task) => task()
let depth = 0
let held: Task[] = []

function batch<T>(callback: () => T): T {
  depth++
  try {
    return callback()
  } finally {
    if (--depth === 0 && held.length > 0) {
      const tasks = held
      held = []
      scheduler(() => runBatch(() => tasks.forEach((task) => runOne(task))))
    }
  }
}

function schedule(task: Task): void {
  if (depth > 0) held.push(task)
  else scheduler(() => runOne(task))
}

/** Defers a framework's renders, so that those of one change happen together. */
export const notifyManager = {
  /** What is scheduled during `callback` is handed to the scheduler as one task. */
  batch,
  /** Hands a task to the scheduler, at the end of the batch if one is open. */
  schedule,
  /** Wraps `callback` so that each call is scheduled. */
  batchCalls:
    <TArguments extends unknown[]>(callback: (...args: TArguments) => void) =>
    (...args: TArguments): void =>
      schedule(() => callback(...args)),
  /** Wraps each scheduled task, for example in React's `act`. */
  setNotifyFunction: (run: TaskRunner): void => void (runOne = run),
  /** Wraps the tasks of each batch together, for a framework that batches its own updates. */
  setBatchNotifyFunction: (run: TaskRunner): void => void (runBatch = run),
  /** Decides when scheduled tasks run. By default `defaultScheduler`. */
  setScheduler: (run: TaskRunner): void => void (scheduler = run),
}

/** Subscribes for a reader of snapshots, who needs one scheduled call however many changes came. */
export function subscribeToSnapshot(
  subscribe: (listener: () => void) => () => void,
  onStoreChange: () => void,
): () => void {
  let isDue = false
  let isSubscribed = true
  const unsubscribe = subscribe(() => {
    if (isDue) return
    isDue = true
    schedule(() => {
      isDue = false
      if (isSubscribed) onStoreChange()
    })
  })
  return () => {
    isSubscribed = false
    unsubscribe()
  }
}
