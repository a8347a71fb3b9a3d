import { onTestFinished, vi } from 'vitest'

/** Keeps this test's warnings off the console, and returns the list that they are added to. */
export function captureWarnings(): string[] {
  const warnings: string[] = []
  const spy = vi.spyOn(console, 'warn').mockImplementation((...parts) => {
    warnings.push(parts.join(' '))
  })
  onTestFinished(() => spy.mockRestore())
  return warnings
}
