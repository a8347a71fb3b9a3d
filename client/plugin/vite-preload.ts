import { posix } from 'node:path'
import type { HtmlTagDescriptor, Plugin, ResolvedConfig, Rollup } from 'vite'
import { FILES } from './files.js'

/** Lets a built page download the link's chunk while its own scripts load, not after them. */
export function preloadLink(): Plugin {
  let config: ResolvedConfig
  return {
    name: 'tabquery:preload',
    apply: 'build',
    configResolved: (resolved) => void (config = resolved),
    transformIndexHtml: {
      order: 'post',
      handler(_, { bundle = {}, chunk: entry, path }): HtmlTagDescriptor[] {
        const link = Object.values(bundle).find(
          (file) => file.type === 'chunk' && file.moduleIds.includes(FILES.link),
        )
        if (!entry || link?.type !== 'chunk' || config.build.modulePreload === false) return []
        const loaded = withImports(entry, bundle)
        // A page that makes no client at its start should not pay for one.
        if (![...loaded].some((chunk) => chunk.dynamicImports.includes(link.fileName))) return []
        return [...withImports(link, bundle)]
          .filter((chunk) => !loaded.has(chunk))
          .map(({ fileName }) => ({
            tag: 'link',
            attrs: {
              rel: 'modulepreload',
              crossorigin: true,
              fetchpriority: 'low',
              href: urlOf(fileName, path, config),
            },
            injectTo: 'head',
          }))
      },
    },
  }
}

function withImports(
  first: Rollup.OutputChunk,
  bundle: Rollup.OutputBundle,
): Set<Rollup.OutputChunk> {
  const chunks = new Set([first])
  for (const { imports } of chunks) {
    for (const file of imports.map((name) => bundle[name])) {
      if (file?.type === 'chunk') chunks.add(file)
    }
  }
  return chunks
}

function urlOf(fileName: string, page: string, { base, experimental }: ResolvedConfig): string {
  const host = { hostId: page.slice(1), hostType: 'html', type: 'asset', ssr: false } as const
  const custom = experimental.renderBuiltUrl?.(fileName, host)
  if (typeof custom === 'string') return custom
  const isRelative = custom?.relative ?? (base === './' || base === '')
  return encodeURI(
    isRelative ? posix.relative(posix.dirname(page), `/${fileName}`) : base + fileName,
  )
}
