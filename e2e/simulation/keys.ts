/** Only ever appended to, so a lost or repeated write shows. */
export const LOG_KEYS = [
  ['log', 0],
  ['log', 1],
]
export const FETCHED_KEYS = [
  ['remote', 'worker'],
  ['remote', 'closure'],
  ['remote', 'worker', 'requests'],
  ['remote', 'closure', 'requests'],
]
/** The post office's list of letters, at each sharing level. */
export const LIST_KEYS = [['letters'], ['letters', 'requests']]
