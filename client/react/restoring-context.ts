'use client'

import { createContext, useContext, type Provider } from 'react'

const RestoringContext = /* @__PURE__ */ createContext(false)

/** While its value is `true`, queries below it wait for a persister rather than fetch. */
export const IsRestoringProvider: Provider<boolean> = /* @__PURE__ */ (() =>
  RestoringContext.Provider)()

/** Whether an `IsRestoringProvider` above says that a persister is still restoring the cache. */
export function useIsRestoring(): boolean {
  return useContext(RestoringContext)
}
