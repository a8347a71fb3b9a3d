/** These can be cloned, but cannot be read outside the page or worker family that made them. */
export const BOUND_VALUES = {
  'WebAssembly.Module': () => new WebAssembly.Module(Uint8Array.of(0, 97, 115, 109, 1, 0, 0, 0)),
  VideoFrame: () =>
    new VideoFrame(new Uint8Array(4), {
      format: 'RGBA',
      codedWidth: 1,
      codedHeight: 1,
      timestamp: 0,
    }),
}
