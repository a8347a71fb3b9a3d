'use client'

import {
  createContext,
  createElement,
  useContext,
  useState,
  type ReactElement,
  type ReactNode,
} from 'react'

export type QueryErrorResetFunction = () => void
export type QueryErrorIsResetFunction = () => boolean
export type QueryErrorClearResetFunction = () => void

/** A query that has thrown throws again on each mount, unless a reset has granted it a new try. */
export interface ErrorReset {
  reset: QueryErrorResetFunction
  isReset: QueryErrorIsResetFunction
  clearReset: QueryErrorClearResetFunction
}

export type QueryErrorResetBoundaryFunction = (value: ErrorReset) => ReactNode

export interface QueryErrorResetBoundaryProps {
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
