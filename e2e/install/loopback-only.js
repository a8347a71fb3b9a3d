// Preloaded into each app's tools. `next dev` would otherwise ask a registry for its newest version.
const { fetch } = globalThis

/** @type {typeof fetch} */
const fetchFromLoopback = async (input, init) => {
  const { hostname } = new URL(input instanceof Request ? input.url : input)
  if (hostname === '127.0.0.1' || hostname === 'localhost') return fetch(input, init)
  throw new TypeError(`The install tests do not fetch from ${hostname}.`)
}

globalThis.fetch = fetchFromLoopback
