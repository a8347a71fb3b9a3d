import { describe, expect, it } from 'vitest'
import { callSite } from './call-site.js'

describe.each([
  ['V8', (name, place) => `Error\n    at new C (http://a/lib.js:1:2)\n    at ${name} (${place})`],
  ['Gecko and WebKit', (name, place) => `C@http://a/lib.js:1:2\n${name}@${place}\n`],
])('with the stack of %s', (_, stackOf) => {
  it.each([
    [undefined, 'make', 'http://a/app.js:5:9', [true, true]],
    [undefined, 'make', 'http://a/app.js:5:30', [false, false]],
    ['modules', 'make', 'http://a/app.js?t=2:8:9', [false, true]],
    ['modules', 'make', 'http://a/widget.js:5:9', [false, false]],
    ['bundles', 'make', 'http://a/app.hot-update.js:70:9', [true, true]],
    ['bundles', 'other', 'http://a/app.js:5:9', [false, false]],
  ])(
    'and the dev server %s, %s at %s has the same id and role: %j',
    (devServer, name, place, same) => {
      const siteOf = (...frame) => callSite({ stack: stackOf(...frame) }, 1, { devServer })
      const [before, after] = [siteOf('make', 'http://a/app.js:5:9'), siteOf(name, place)]
      expect([after.id === before.id, after.role === before.role]).toEqual(same)
    },
  )
})
