import fc from 'fast-check'

/** Names that code is apt to trip on: inherited ones, indexes, and those of patches and boxes. */
export const propertyName = fc.oneof(
  fc.constantFrom('a', 'b', 'id', '0', '1', ''),
  fc.constantFrom('__proto__', 'constructor', 'toString', 'toJSON', 'hasOwnProperty', 'length'),
  fc.constantFrom('set', 'get', 'props', 'items', 'entries', 'add', 'codec', 'content'),
  fc.string({ maxLength: 4 }),
)

const leaf = fc.oneof(
  fc.constantFrom(0, 1, 2, 'a', 'b'),
  fc.constantFrom(undefined, null, true, false, NaN, -0, Infinity),
  fc.oneof(fc.double(), fc.string({ unit: 'binary', maxLength: 4 }), fc.bigInt()),
  fc.oneof(
    fc.date(),
    fc.uint8Array({ maxLength: 3 }),
    fc.float64Array({ maxLength: 3 }),
    fc.bigInt64Array({ maxLength: 3 }),
    fc.uint8Array({ maxLength: 3 }).map((bytes) => bytes.buffer),
    fc.constantFrom('g', 'i').map((flags) => new RegExp('a+', flags)),
    fc.constantFrom(1, 'a', false).map((primitive) => Object(primitive)),
  ),
)

/** Anything that structured clone preserves, without cycles. */
export const cloneable = fc.letrec<{ value: unknown }>((tie) => {
  const few = <T>(part: fc.Arbitrary<T>) => fc.array(part, { maxLength: 5 })
  const value = tie('value')
  return {
    value: fc.oneof(
      { maxDepth: 4, depthSize: 'large' },
      { weight: 4, arbitrary: leaf },
      { weight: 3, arbitrary: few(value) },
      { weight: 3, arbitrary: few(fc.tuple(propertyName, value)).map(Object.fromEntries) },
      few(fc.tuple(fc.oneof(propertyName, value), value)).map((entries) => new Map(entries)),
      few(value).map((members) => new Set(members)),
      fc.sparseArray(leaf, { maxLength: 4 }),
    ),
  }
}).value

/** One change to a value. The numbers are taken modulo whatever they choose from. */
interface Edit {
  kind: 'insert' | 'replace' | 'remove' | 'move' | 'link'
  container: number
  position: number
  other: number
  name: string
  value: unknown
}

const edit = (...kinds: Edit['kind'][]): fc.Arbitrary<Edit> =>
  fc.record({
    kind: fc.constantFrom(...kinds),
    container: fc.nat(50),
    position: fc.nat(50),
    other: fc.nat(50),
    name: propertyName,
    value: cloneable,
  })

const treeEdits = fc.array(edit('insert', 'replace', 'remove', 'move'), { maxLength: 4 })
const graphEdits = fc.array(edit('insert', 'remove', 'move', 'link'), { maxLength: 4 })
const root = fc.array(cloneable, { minLength: 1, maxLength: 5 })

/** Cloneable values with cycles and shared parts. */
export const graph = fc.tuple(root, graphEdits).map(([value, edits]) => edited(value, edits))

/** A value and a slightly changed clone. Unrelated values would hardly exercise a diff. */
export const editedPair = fc
  .tuple(root, treeEdits)
  .map(([before, edits]): [unknown, unknown] => [before, edited(before, edits)])

export const editedGraphPair = fc
  .tuple(graph, graphEdits)
  .map(([before, edits]): [unknown, unknown] => [before, edited(before, edits)])

function edited(original: object, edits: Edit[]): object {
  const copy = structuredClone(original)
  for (const { kind, container, position, other, name, value } of edits) {
    const containers = containersIn(copy)
    const target = containers[container % containers.length]!
    const entries = entriesOf(target)
    const at = position % (entries.length || 1)
    if (kind === 'insert') entries.splice(at, 0, [name, structuredClone(value)])
    if (kind === 'link') entries.splice(at, 0, [name, containers[other % containers.length]])
    if (kind === 'replace' && entries[at]) entries[at][1] = structuredClone(value)
    if (kind === 'remove') entries.splice(at, 1)
    if (kind === 'move') entries.splice(other % (entries.length || 1), 0, ...entries.splice(at, 1))
    refill(target, entries)
  }
  return copy
}

function containersIn(value: object): object[] {
  const found = new Set([value])
  for (const container of found) {
    for (const [, part] of entriesOf(container)) {
      const type = part && Object.getPrototypeOf(part).constructor
      if ([Object, Array, Map, Set].includes(type)) found.add(part as object)
    }
  }
  return [...found]
}

function entriesOf(container: object): [unknown, unknown][] {
  if (container instanceof Map || container instanceof Set) return [...container.entries()]
  return Object.entries(container)
}

function refill(container: object, entries: [unknown, unknown][]): void {
  if (container instanceof Map) {
    container.clear()
    for (const [key, value] of entries) container.set(key, value)
  } else if (container instanceof Set) {
    container.clear()
    for (const [, value] of entries) container.add(value)
  } else if (Array.isArray(container)) {
    container.splice(0, Infinity, ...entries.map(([, value]) => value))
  } else {
    for (const name of Object.keys(container)) Reflect.deleteProperty(container, name)
    const properties = Object.getOwnPropertyDescriptors(Object.fromEntries(entries))
    Object.defineProperties(container, properties)
  }
}

/** `inner` inside as many arrays as `levels`. */
export function nested(levels: number, inner: unknown = 0): unknown[] {
  let value = [inner]
  for (let level = 1; level < levels; level++) value = [value]
  return value
}
