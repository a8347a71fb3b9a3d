const MAX_BODY_CHARS = 10_000

/** An answer other than success. Its message is shown to the user. */
export class Refusal extends Error {
  /**
   * @param {number} status
   * @param {string} message
   */
  constructor(status, message) {
    super(message)
    this.status = status
  }
}

/**
 * @param {import('node:http').IncomingMessage} request
 * @returns {Promise<Record<string, unknown>>}
 */
export async function readJson(request) {
  // Another site's page cannot send this type without a preflight, which is never granted.
  if (!request.headers['content-type']?.startsWith('application/json')) {
    throw new Refusal(415, 'The body must be application/json.')
  }
  let text = ''
  for await (const chunk of request.setEncoding('utf8')) {
    if (text.length <= MAX_BODY_CHARS) text += chunk
  }
  if (text.length > MAX_BODY_CHARS) throw new Refusal(413, 'The body is too long.')
  try {
    return Object(JSON.parse(text))
  } catch {
    throw new Refusal(400, 'The body is not valid JSON.')
  }
}

/**
 * @param {import('node:http').ServerResponse} response
 * @param {number} status
 * @param {unknown} body
 */
export function sendJson(response, status, body) {
  response.writeHead(status, { 'content-type': 'application/json', 'cache-control': 'no-store' })
  response.end(JSON.stringify(body))
}
