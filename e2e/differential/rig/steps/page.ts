import { kind, noArguments, type StepKinds } from './kind.js'

export const pageSteps: StepKinds = {
  // The player moves the clock after any step that has `ms`.
  wait: kind(
    24,
    (draw) => ({ ms: draw.pick([1, 5, 10, 10, 40, 40, 40, 120, 120, 500, 1100]) }),
    () => undefined,
  ),
  setFocused: kind(
    4,
    (draw) => ({ to: draw.pick([true, false, false, undefined]) }),
    ({ library }, { to }) => library.focusManager.setFocused(to),
  ),
  toggleOnline: kind(5, noArguments, ({ library: { onlineManager } }) =>
    onlineManager.setOnline(!onlineManager.isOnline()),
  ),
  mountClient: kind(0.3, noArguments, (stage) => {
    stage.mountCount++
    stage.client.mount()
  }),
  unmountClient: kind(0.3, noArguments, (stage) => {
    if (stage.mountCount === 0) return
    stage.mountCount--
    stage.client.unmount()
  }),
}
