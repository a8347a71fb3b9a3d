'use client'

import {
  createContext,
  createElement,
  useContext,
  useState,
  type ReactElement,
  type ReactNode,
} from 'react'

/** Lets the queries that have thrown try again when they next mount. */
export type QueryErrorResetFunction = () => void
/** Tells whether a reset is waiting to be used. */
export type QueryErrorIsResetFunction = () => boolean
/** Takes back a reset. */
export type QueryErrorClearResetFunction = () => void

/** A query that has thrown throws again on each mount, unless a reset has granted it a new try. */
export interface ErrorReset {
  /** Lets the queries that have thrown try again. Call it before an error boundary renders them. */
  reset: QueryErrorResetFunction
  /** Whether a reset is waiting to be used. */
  isReset: QueryErrorIsResetFunction
  /** Takes back a reset, as the mount of a query hook does. */
  clearReset: QueryErrorClearResetFunction
}

/** A child of `QueryErrorResetBoundary` that gets its controls. */
export type QueryErrorResetBoundaryFunction = (value: ErrorReset) => ReactNode

/** The props of `QueryErrorResetBoundary`. */
export interface QueryErrorResetBoundaryProps {
  /** The content, or a function that makes it from the boundary's controls. */
  children: QueryErrorResetBoundaryFunction | ReactNode
}

function createErrorReset(): ErrorReset {
  let isGranted = false
  return {
    reset: () => void (isGranted = true),
    isReset: () => isGranted,
    clearReset: () => void (isGranted = false),
  }
}

const ErrorResetContext = /* @__PURE__ */ createContext(/* @__PURE__ */ createErrorReset())

/** Limits a reset to the queries below it. */
export function QueryErrorResetBoundary({ children }: QueryErrorResetBoundaryProps): ReactElement {
  const [value] = useState(createErrorReset)
  const content = typeof children === 'function' ? children(value) : children
  return createElement(ErrorResetContext.Provider, { value }, content)
}

/** The nearest boundary's controls or, without one, those of the whole app. */
export function useQueryErrorResetBoundary(): ErrorReset {
  return useContext(ErrorResetContext)
}
