/** The part of `process` that bundlers fill in. Each file that reads it declares it. */
export interface Process {
  env: { NODE_ENV?: string }
}

declare const process: Process

/**
 * Guard code for development with `isDevelopment && process.env.NODE_ENV !== 'production'`, in
 * full. esbuild drops only what the second half guards, and the first keeps that from throwing
 * where there is neither a bundler nor a `process`.
 */
export let isDevelopment = false
try {
  if (process.env.NODE_ENV !== 'production') isDevelopment = true
} catch {
  // Nothing says that this is development.
}
