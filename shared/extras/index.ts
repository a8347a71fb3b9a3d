export { typedKey, type TypedKey } from './typed-key.js'
export { urlQueryFn, type HttpError, type UrlQueryFnOptions } from './url-query-fn.js'
