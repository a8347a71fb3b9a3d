/** Without these a step means nothing. */
const REQUIRED_FIELDS = new Set([
  'setup',

  'steps',
  'kind',
  'args',
  'slot',
  'query',
  'queryKey',
  'ms',
  'variables',
])
const SHRINKABLE_LISTS = new Set(['steps', 'queries'])

/** Each copy of `value` that lacks one step, list item or optional field. */
function* simplerThan(value: unknown, field = ''): Generator<unknown> {
  if (Array.isArray(value)) {
    if (!SHRINKABLE_LISTS.has(field)) return
    for (let index = value.length; index-- > 0;) yield value.filter((_, at) => at !== index)
    for (const [index, item] of value.entries()) {
      for (const simpler of simplerThan(item))
        yield value.map((x, at) => (at === index ? simpler : x))
    }
  } else if (typeof value === 'object' && value !== null) {
    for (const [name, item] of Object.entries(value).reverse()) {
      if (!REQUIRED_FIELDS.has(name)) {
        yield Object.fromEntries(Object.entries(value).filter(([other]) => other !== name))
      }
      for (const simpler of simplerThan(item, name)) yield { ...value, [name]: simpler }
    }
  }
}

/** Takes parts away for as long as the scenario still fails. */
export async function shrink<T>(failing: T, fails: (candidate: T) => Promise<boolean>): Promise<T> {
  let smallest = failing
  for (let hasShrunk = true; hasShrunk;) {
    hasShrunk = false
    let candidates = [...simplerThan(smallest)] as T[]
    for (let index = 0; index < candidates.length; index++) {
      if (!(await fails(candidates[index]!))) continue
      smallest = candidates[index--]!
      candidates = [...simplerThan(smallest)] as T[]
      hasShrunk = true
    }
  }
  return smallest
}
