import { serve } from 'tabquery/worker'
import { request } from '../api.js'
import { BOUND_VALUES } from '../bound-values.js'
import { moneyCodec } from '../classes.js'
import { readWorkerConfig } from '../config.js'
import { queryFunction, saveFunction, SPECIAL_NAMES } from '../functions.js'
import { exposeToTests } from '../test-channels.js'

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

async function spin(): Promise<never> {
  await request('/api/spin')
  for (;;);
}

const client = serve({
  // Not imported, or `load` would take it from the chunk that the page already has.
  version: 'build-1',
  codecs: readWorkerConfig().hasMoneyCodec ? [moneyCodec] : undefined,
  queries: [
    { queryKey: ['throwLater'], queryFn: throwLater },
    { queryKey: ['rejectUnheard'], queryFn: rejectUnheard },
    { queryKey: ['spin'], queryFn: spin },
    ...SPECIAL_NAMES.map((name) => ({ queryKey: [name], queryFn: queryFunction('worker', name) })),
    ...Object.entries(BOUND_VALUES).map(([kind, make]) => ({
      queryKey: [kind],
      queryFn: () => request('/api/bound').then(() => ({ value: make() })),
    })),
  ],
  mutations: [{ mutationKey: ['save'], mutationFn: saveFunction('worker') }],
  defaultOptions: { queries: { queryFn: queryFunction('worker') } },
})

exposeToTests(client)

export default client
