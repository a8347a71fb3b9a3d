import { serve } from '../../../worker/index.js'

export interface Todos {
  /** How often the query function has run in this worker. */
  loads: number
  titles: string[]
}

const titles = ['bread']
let loads = 0

serve({
  queries: [
    { queryKey: ['todos'], queryFn: (): Todos => ({ loads: ++loads, titles: [...titles] }) },
  ],
  mutations: [
    {
      mutationKey: ['addTodo'],
      mutationFn: ({ title }: { title: string }) => void titles.push(title),
      invalidates: [['todos']],
    },
  ],
})
