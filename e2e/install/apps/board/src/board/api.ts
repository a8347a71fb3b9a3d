/** A refusal comes in the body, since a browser logs an error for a bad status. */
export async function call<Answer>(name: string, input: object = {}): Promise<Answer> {
  const response = await fetch(`/api/${name}`, { method: 'POST', body: JSON.stringify(input) })
  const answer = await response.json()
  if (answer.refusal) throw new Error(answer.refusal)
  return answer
}
