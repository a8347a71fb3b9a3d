/** Says which kind of thread it ran in, so that the two kinds of function can be told apart. */
export async function load(name: string): Promise<string> {
  const response = await fetch(`/api/${name}`)
  return `${await response.json()} from a ${'document' in globalThis ? 'tab' : 'worker'}`
}
