export default {
  turbopack: { resolveAlias: { '@tanstack/query-core': 'tabquery' } },
  env: { BUILD_ID: Date.now().toString(36) },
  rewrites: () => [{ source: '/api/:path*', destination: `${process.env.API_ORIGIN}/api/:path*` }],
}
