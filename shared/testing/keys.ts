import fc from 'fast-check'

/** Few names and scalars, so that independent keys often share a prefix or match. */
const name = fc.constantFrom('page', 'filter', 'id', '2', '10')
const scalar = fc.constantFrom('todos', 'users', 1, '1', null, undefined, true)

const part = fc.letrec<{ part: unknown }>((tie) => ({
  part: fc.oneof(
    { maxDepth: 2 },
    { weight: 4, arbitrary: scalar },
    fc.array(tie('part'), { maxLength: 2 }),
    fc.dictionary(name, tie('part'), { maxKeys: 3, noNullPrototype: true }),
  ),
})).part

export const similarKey = fc.array(part, { maxLength: 3 })
