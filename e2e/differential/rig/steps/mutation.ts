import type { MutationFilters } from '@tanstack/query-core'
import { MUTATION_FILTERS, MUTATION_KEYS } from '../choices.js'
import { holdsUpItsScope } from '../departures.js'
import type { Draw } from '../draw.js'
import { aSlot, kind, noArguments, type StepKinds } from './kind.js'

const slotAndOptions = (draw: Draw) => ({ ...aSlot(draw), mutation: draw.mutationOptions() })
const someFilters = (draw: Draw) => ({
  filters: draw.fields(MUTATION_FILTERS, 0.3) as MutationFilters,
})

export const mutationSteps: StepKinds = {
  observeMutation: kind(10, slotAndOptions, (stage, { slot, mutation = {} }) => {
    const observer = new stage.library.MutationObserver<unknown, Error, unknown>(
      stage.client,
      stage.options.mutation(mutation),
    )
    const name = `mutator${slot}`
    stage.subscribe(stage.cast(stage.mutators, slot, { name, observer, spec: mutation }))
  }),
  mutate: kind(
    22,
    (draw) => ({ ...aSlot(draw), variables: draw.serial(), withCallbacks: draw.chance(0.5) }),
    ({ mutators, options }, { slot, variables, withCallbacks }) => {
      const callbacks = options.loggers(`call ${variables}`, ['onSuccess', 'onError', 'onSettled'])
      return mutators.get(slot)?.observer.mutate(variables, withCallbacks ? callbacks : undefined)
    },
  ),
  setMutationOptions: kind(3, slotAndOptions, ({ mutators, options }, { slot, mutation = {} }) => {
    const observer = mutators.get(slot)?.observer
    // Steps around "a mutation stays in the scope that it started in".
    const scope = observer?.getCurrentResult().isPending && { scope: observer.options.scope }
    observer?.setOptions(options.mutation({ ...mutation, ...scope }))
  }),
  resetMutation: kind(2, aSlot, ({ mutators }, { slot }) => mutators.get(slot)?.observer.reset()),
  subscribeMutation: kind(2, aSlot, (stage, { slot }) => stage.subscribe(stage.mutators.get(slot))),
  unsubscribeMutation: kind(3, aSlot, (stage, { slot }) =>
    stage.unsubscribe(stage.mutators.get(slot), 1),
  ),
  executeMutation: kind(
    2,
    (draw) => ({ mutation: draw.mutationOptions(), variables: draw.serial() }),
    ({ client, options }, { mutation = {}, variables }) =>
      client.getMutationCache().build(client, options.mutation(mutation)).execute(variables),
  ),
  setMutationDefaults: kind(
    1,
    (draw) => ({ mutationKey: draw.pick(MUTATION_KEYS), mutation: draw.mutationOptions() }),
    ({ client, options }, { mutationKey = ['save'], mutation = {} }) => {
      client.setMutationDefaults(mutationKey, options.mutation(mutation))
      return Object.keys(client.getMutationDefaults(['save', 1])).sort()
    },
  ),
  readMutations: kind(2, someFilters, ({ client }, { filters = {} }) => [
    client.isMutating(filters),
    client.getMutationCache().find(filters),
    client.getMutationCache().findAll(filters),
  ]),
  removeMutation: kind(0.5, someFilters, ({ client }, { filters = {} }) => {
    const mutation = client.getMutationCache().find(filters)
    if (mutation && !holdsUpItsScope(mutation)) client.getMutationCache().remove(mutation)
  }),
  resumePausedMutations: kind(2, noArguments, ({ client }) => client.resumePausedMutations()),
}
