declare const process: { env: { NODE_ENV?: string } }

/**
 * Written so that in a production build a minifier can see it is false, and drop what it guards.
 */
export let isDevelopment = false
try {
  // Bundlers replace this very expression. Without one, it throws.
  if (process.env.NODE_ENV !== 'production') isDevelopment = true
} catch {
  isDevelopment = true
}
