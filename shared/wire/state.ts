import { EMPTY_STATE, type State } from '../engine/state.js'
import type { WireError, WireState } from './protocol.js'

const FIELDS = Object.keys(EMPTY_STATE).filter((name) => name !== 'data') as (keyof WireState)[]

/** Leaves out the data, which crosses as a patch, and any field that is no part of a state. */
export function toWireState<TState extends Partial<State>>(
  state: TState,
  encode: (error: unknown) => WireError,
): TState extends State ? WireState : Partial<WireState> {
  return convert(state, encode) as never
}

/** Most fields of most states are as in the empty one, so an update leaves those out. */
export function toSparseState(
  state: State,
  encode: (error: unknown) => WireError,
): Partial<WireState> {
  const differing: Partial<Record<keyof WireState, unknown>> = {}
  for (const name of FIELDS) if (state[name] !== EMPTY_STATE[name]) differing[name] = state[name]
  return hasError(differing)
    ? convert(differing as Partial<State>, encode)
    : (differing as Partial<WireState>)
}

/** A whole state, but for its data. */
export function fromSparseState(
  wire: Partial<WireState>,
  decode: (error: WireError) => unknown,
): State {
  return Object.assign({ ...EMPTY_STATE }, hasError(wire) ? convert(wire, decode) : wire)
}

function hasError(state: object): boolean {
  return 'error' in state || 'fetchFailureReason' in state
}

export function fromWireState<TWire extends Partial<WireState>>(
  wire: TWire,
  decode: (error: WireError) => unknown,
): TWire extends WireState ? Omit<State, 'data'> : Partial<State> {
  return convert(wire, decode) as never
}

function convert(source: Partial<State>, convertError: (error: never) => unknown): object {
  const result: Record<string, unknown> = {}
  for (const name of FIELDS) {
    if (!(name in source)) continue
    const isError = (name === 'error' || name === 'fetchFailureReason') && source[name] !== null
    result[name] = isError ? convertError(source[name] as never) : source[name]
  }
  return result
}
