import { serve } from '../../../worker/index.js'

const requests = new Map<unknown, number>()

/** Answers `worker 1`, `worker 2` and so on, counted for each id. */
function answer({ queryKey: [, id] }: { queryKey: readonly unknown[] }): string {
  requests.set(id, (requests.get(id) ?? 0) + 1)
  return `worker ${requests.get(id)}`
}

serve({
  queries: [
    { queryKey: ['served'], queryFn: answer, staleTime: 60_000 },
    { queryKey: ['uncached'], queryFn: answer, gcTime: 0 },
    { queryKey: ['requests'], queryFn: ({ queryKey: [, id] }) => requests.get(id) ?? 0 },
    {
      queryKey: ['missing'],
      queryFn: (context) => {
        throw Object.assign(new Error(answer(context)), { status: 404 })
      },
      retry: false,
    },
  ],
  mutations: [{ mutationKey: ['double'], mutationFn: async (n: number) => n * 2 }],
})
