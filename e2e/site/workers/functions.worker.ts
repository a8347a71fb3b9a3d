import { serve } from 'tabquery/worker'
import { request } from '../api.js'
import { BOUND_VALUES } from '../bound-values.js'

function throwLater(): null {
  setTimeout(() => {
    throw new RangeError('Thrown in a timer')
  })
  return null
}

function rejectUnheard(): null {
  void Promise.reject(new RangeError('Rejected with no handler'))
  return null
}

/** A death that can be staged in any browser. */
function closeSoon(): null {
  setTimeout(() => close(), 100)
  return null
}

async function spin(): Promise<never> {
  await request('worker', 'spin')
  for (;;);
}

export default serve({
  // Not imported, or `load` would take it from the chunk that the page already has.
  version: 'build-1',
  queries: [
    { queryKey: ['throwLater'], queryFn: throwLater },
    { queryKey: ['rejectUnheard'], queryFn: rejectUnheard },
    { queryKey: ['closeSoon'], queryFn: closeSoon },
    { queryKey: ['spin'], queryFn: spin },
    ...Object.entries(BOUND_VALUES).map(([kind, make]) => ({
      queryKey: [kind],
      queryFn: () => request('worker', 'bound').then(() => ({ value: make() })),
    })),
  ],
  mutations: [{ mutationKey: ['save'], mutationFn: (text) => request('worker', 'save', text) }],
  defaultOptions: { queries: { queryFn: ({ queryKey }) => request('worker', queryKey[0]) } },
})
