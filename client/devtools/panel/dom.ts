type Attributes = Record<string, string>

/** Strings become text nodes. The panel never parses markup. */
export function element<TName extends keyof HTMLElementTagNameMap>(
  name: TName,
  attributes: Attributes = {},
  ...children: (Node | string)[]
): HTMLElementTagNameMap[TName] {
  const node = document.createElement(name)
  for (const attribute of Object.entries(attributes)) node.setAttribute(...attribute)
  node.append(...children)
  return node
}

export function button(text: string, onClick: () => void, attributes?: Attributes) {
  const node = element('button', { type: 'button', ...attributes }, text)
  node.addEventListener('click', onClick)
  return node
}

/** Leaves equal text alone, so that a refresh keeps the user's selection. */
export function setText(node: Node, text: string): void {
  if (node.textContent !== text) node.textContent = text
}
