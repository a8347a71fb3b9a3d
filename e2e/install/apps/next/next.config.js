// Nothing here is for tabquery: it must work with Next's defaults.
export default {
  rewrites: () => [{ source: '/api/:path*', destination: `${process.env.API_ORIGIN}/api/:path*` }],
}
