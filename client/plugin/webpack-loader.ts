import type { LoaderContext } from 'webpack'

/** Gives a module the source that the plugin has for it now. */
export default function replaceSource(
  this: LoaderContext<{ source(query: string): string }>,
): string {
  this.cacheable(false)
  return this.getOptions().source(this.resourceQuery)
}
