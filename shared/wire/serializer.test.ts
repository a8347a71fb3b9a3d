import fc from 'fast-check'
import { describe, expect, test } from 'vitest'
import { CancelledError } from '../errors.js'
import { hashKey } from '../keys.js'
import { applyPatch } from '../patch/apply.js'
import { outline } from '../testing/outline.js'
import { forAll } from '../testing/property.js'
import { cloneable, graph, nested } from '../testing/values.js'
import { Unshareable, type Codec } from './codec.js'
import { MAX_VALUE_DEPTH } from './pack.js'
import { Serializer } from './serializer.js'

class Money {
  readonly #cents: unknown
  constructor(cents: unknown) {
    this.#cents = cents
  }
  get cents() {
    return this.#cents
  }
}

class Folder {
  children: unknown[] = []
}

class HttpError extends Error {
  override name = 'HttpError'
  status = 503
}

const moneyCodec: Codec<Money> = {
  name: 'Money',
  type: Money,
  encode: (money) => money.cents,
  decode: (cents) => new Money(cents),
}

const bare = new Serializer()
const worker = new Serializer([], { keepsUnknown: true })
const tab = new Serializer([
  moneyCodec,
  { name: 'Folder', type: Folder },
  { name: 'HttpError', type: HttpError },
])

const send = <T>(value: T, from = tab, to = from) =>
  to.unpack(structuredClone(from.pack(value))) as T

const sendLoosely = <T>(value: T, from = bare, to = from) =>
  to.unpackLoosely(structuredClone(from.packLoosely(value))) as T

function problemOf(action: () => unknown): string {
  try {
    action()
  } catch (error) {
    if (error instanceof Unshareable) return error.describe('data')
    throw error
  }
  return 'no problem'
}

describe('data', () => {
  test('whatever structured clone preserves arrives intact', () => {
    forAll(fc.oneof(cloneable, graph), (value) => {
      expect(outline(send(value))).toEqual(outline(value))
    })
  })

  test('and so it does inside and beside an instance', () => {
    forAll(graph, (value) => {
      const folder = Object.assign(new Folder(), { children: [value] })
      expect(outline(send([folder, value]))).toEqual(outline([folder, value]))
    })
  })

  test('what the app changes after packing does not travel', () => {
    const value = { list: [1], date: new Date(1), bytes: new Uint8Array([1]), set: new Set([1]) }
    const expected = structuredClone(value)
    const packed = tab.pack(value)
    value.list.push(2)
    value.date.setTime(2)
    value.bytes[0] = 2
    value.set.add(2)
    expect(tab.unpack(packed)).toEqual(expected)
  })

  test('a Proxy arrives as plain data', () => {
    const value = new Proxy({ rows: new Proxy([new Proxy({ id: 1 }, {})], {}) }, {})
    expect(send(value)).toEqual({ rows: [{ id: 1 }] })
  })

  test('data that looks like a box stays data', () => {
    const lookalike = { codec: 'Money', content: 5 }
    expect(send([lookalike, new Money(1)])[0]).toStrictEqual(lookalike)
  })

  test('a value at the depth limit crosses, whole and as a change', () => {
    const [before, after] = [nested(MAX_VALUE_DEPTH + 1, 1), nested(MAX_VALUE_DEPTH + 1, 2)]
    const patch = tab.unpackChange(structuredClone(tab.packChange(before, after)))
    expect(JSON.stringify(send(after))).toBe(JSON.stringify(after))
    expect(JSON.stringify(applyPatch(before, patch))).toBe(JSON.stringify(after))
  })
})

describe('unshareable data', () => {
  class Rows extends Array {}
  const throwing = {
    get total() {
      throw new Error('not loaded')
    },
  }

  test.each([
    ['data.items.1.save is a function', { items: [{}, { save() {} }] }],
    ['data.tag is a symbol', { tag: Symbol() }],
    ['data.price is an instance of Money and has no codec', { price: new Money(1) }],
    ['data is an instance of Rows and has no codec', new Rows()],
    ['data.0 is an instance of Promise and has no codec', [Promise.resolve()]],
    ['data.error is an instance of HttpError and has no codec', { error: new HttpError() }],
    ['data.0.1 is a function', new Map([['save', () => {}]])],
    ['data.total threw Error: not loaded', throwing],
    [`data${'.0'.repeat(12)}.… is over ${MAX_VALUE_DEPTH} levels deep`, nested(100_000)],
  ])('%s', (problem, value) => {
    expect(problemOf(() => bare.pack(value))).toBe(problem)
  })

  test('the path of a change leads into the data, not into the patch', () => {
    const change = () => bare.packChange({ rows: [{ id: 1 }] }, { rows: [{ id: 1, save() {} }] })
    expect(problemOf(change)).toBe('data.rows.0.save is a function')
  })

  test('a key that cannot cross does so as its JSON', () => {
    const key = ['todos', { page: 1, format: () => '' }]
    expect(hashKey(bare.unpack(structuredClone(bare.packKey(key))) as unknown[])).toBe(hashKey(key))
  })
})

describe('codecs', () => {
  test('an instance is decoded once, wherever it stands', () => {
    const price = new Money(new Money(5n))
    const received = send({ price, map: new Map([[price, price]]), set: new Set([price]) })
    expect((received.price.cents as Money).cents).toBe(5n)
    expect(received.map.get(received.price)).toBe(received.price)
    expect(received.set.has(received.price)).toBe(true)
  })

  test('without encode and decode, fields, class and cycles are restored', () => {
    const folder = new Folder()
    folder.children.push(folder)
    const received = send(folder)
    expect(received).toBeInstanceOf(Folder)
    expect(received.children[0]).toBe(received)
  })

  test('a cycle through encode is refused', () => {
    const parts: unknown[] = []
    parts.push(new Money(parts))
    expect(problemOf(() => tab.pack(parts[0]))).toBe('data.0 closes a cycle through a codec')
  })

  test('a worker without the codec passes an instance on', () => {
    const folder = new Folder()
    folder.children.push(new Money(5), folder)
    const received = send(send(folder, tab, worker), worker, tab)
    expect(received).toBeInstanceOf(Folder)
    expect((received.children[0] as Money).cents).toBe(5)
    expect(received.children[1]).toBe(received)
  })

  test('a tab without the codec says which one it needs', () => {
    expect(problemOf(() => send(new Money(1), tab, bare))).toBe('data needs the codec "Money"')
  })

  test('a failing decode throws for data, and becomes the error for errors', () => {
    const failure = new Error('bad amount')
    const decode = () => {
      throw failure
    }
    const broken = new Serializer([{ ...moneyCodec, decode }])
    expect(() => send(new Money(1), tab, broken)).toThrow(failure)
    expect(sendLoosely(new Money(1), tab, broken)).toBe(failure)
  })

  test.each([
    ['it needs a name and a class', [{ name: '', type: Money }]],
    ['another codec has this name', [moneyCodec, { name: 'Money', type: Folder }]],
    ['give both encode and decode', [{ ...moneyCodec, decode: undefined }]],
  ])('an invalid codec is refused: %s', (problem, codecs) => {
    expect(() => new Serializer(codecs)).toThrow(problem)
  })
})

describe('errors', () => {
  test('an unregistered class keeps its name, message, stack and fields', () => {
    const error = Object.assign(new HttpError('Unavailable'), { body: { at: new Date(1) } })
    const received = sendLoosely(error)
    expect(received).toBeInstanceOf(Error)
    expect(received).toMatchObject({ name: 'HttpError', message: 'Unavailable' })
    expect(received.stack).toBe(error.stack)
    expect({ ...received }).toEqual({ name: 'HttpError', status: 503, body: { at: new Date(1) } })
  })

  test.each([
    new TypeError('Failed to fetch'),
    new AggregateError([new RangeError('inner')], 'All failed'),
    new CancelledError({ revert: true }),
    new HttpError('Unavailable'),
  ])('a known class is restored: %s', (error) => {
    expect(sendLoosely(error, tab)).toStrictEqual(error)
  })

  test('a class that only the tabs know survives the worker', () => {
    const inWorker = sendLoosely(new HttpError('Unavailable'), tab, worker)
    expect(inWorker.status).toBe(503)
    expect(sendLoosely(inWorker, worker, tab)).toBeInstanceOf(HttpError)
  })

  test('causes cross, also cyclic ones', () => {
    const error = new Error('Could not load', { cause: new HttpError('Unavailable') })
    Object.assign(error.cause as Error, { cause: error })
    const received = sendLoosely(error)
    expect(received.cause).toMatchObject({ message: 'Unavailable', status: 503 })
    expect((received.cause as Error).cause).toBe(received)
  })

  test('an endless chain of causes is cut', () => {
    let error = new Error('first')
    for (let n = 0; n < 5_000; n++) error = new Error('retry', { cause: error })
    let length = 0
    for (let link = sendLoosely(error); link; link = link.cause as Error) length++
    expect(length).toBe(MAX_VALUE_DEPTH + 1)
  })

  test('fields that cannot cross are left out, and the rest stay', () => {
    const fields = { retry() {}, socket: new WeakMap(), config: { url: '/a', adapter() {} } }
    const received = sendLoosely(Object.assign(new Error('Failed'), fields))
    expect({ ...received }).toStrictEqual({ config: { url: '/a' } })
  })

  test('a list that cannot cross never arrives cut short', () => {
    const hooks = ['log', () => {}, 'retry']
    expect(sendLoosely({ config: { hooks }, request: { hooks } })).toStrictEqual({
      config: {},
      request: {},
    })
  })

  test('a thrown Response keeps its status', () => {
    expect(sendLoosely(new Response(null, { status: 404 }))).toMatchObject({ status: 404 })
  })

  test('an abort keeps its name', () => {
    expect(sendLoosely(AbortSignal.abort().reason).name).toBe('AbortError')
  })

  test.each(['text', 404, null, undefined, { code: 1 }])(
    'a thrown %o crosses as it is',
    (value) => {
      expect(sendLoosely(value)).toStrictEqual(value)
    },
  )

  test('a thrown symbol crosses as text', () => {
    expect(sendLoosely(Symbol('stop'))).toBe('Symbol(stop)')
  })

  test('even a revoked Proxy can be thrown', () => {
    const { proxy, revoke } = Proxy.revocable({}, {})
    revoke()
    expect(sendLoosely(proxy)).toEqual(expect.stringContaining('could not be read'))
  })
})
