import { defineMutation } from 'tabquery'
import { editedRow, type Row } from '../rows.js'

/** Not `rows.with`, which V8 makes so slow on a cloned array that it would hide the library's time. */
function edit(rows: Row[], at: number): Row[] {
  const copy = [...rows]
  copy[at] = editedRow(rows[at]!, at)
  return copy
}

/** The benchmark stays offline. A call that is sent all the same loses its layer, which is noticed. */
export const editRow = defineMutation({
  mutationKey: ['editRow'],
  mutationFn: (at: number) => Promise.reject(new Error(`The edit of row ${at} was sent.`)),
  durable: true,
  retry: false,
  optimistic: (at) => [{ queryKey: ['rows'], update: (rows: Row[]) => edit(rows, at) }],
})
