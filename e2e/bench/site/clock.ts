/** Milliseconds on a clock that all tabs share. */
export function now(): number {
  return performance.timeOrigin + performance.now()
}

export async function timed(work: () => unknown): Promise<number> {
  const start = performance.now()
  await work()
  return performance.now() - start
}
