// Some types are here only so that an app which emits declarations can name them.
export { typedKey, type Brand as TypedKeyBrand, type TypedKey } from './typed-key.js'
export {
  urlQueryFn,
  type HttpError,
  type UrlQueryFn,
  type UrlQueryFnOptions,
} from './url-query-fn.js'
