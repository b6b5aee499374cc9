import { showControls } from './format.ts'

export type Child = Node | string | false | null | undefined

/** Builds an element. Strings become text nodes, so nothing from an API is ever read as markup or reorders the page. */
export function h<Tag extends keyof HTMLElementTagNameMap>(
  tag: Tag,
  attributes: Record<string, string> = {},
  ...children: Child[]
): HTMLElementTagNameMap[Tag] {
  const element = document.createElement(tag)
  for (const [name, value] of Object.entries(attributes))
    element.setAttribute(name, name === 'title' || name === 'aria-label' ? showControls(value) : value)
  for (const child of children) if (child) element.append(typeof child === 'string' ? showControls(child) : child)
  return element
}

export function button(label: Child, onClick: () => void, attributes: Record<string, string> = {}): HTMLButtonElement {
  const element = h('button', { type: 'button', ...attributes }, label)
  element.addEventListener('click', onClick)
  return element
}

/** Creates a `<details>` element whose content is built when it is first opened. */
export function createDetails(summary: Child[], content: () => Node, open = false): HTMLDetailsElement {
  const details = h('details', {}, h('summary', {}, ...summary), open && content())
  details.open = open
  if (!open) details.addEventListener('toggle', () => details.append(content()), { once: true })
  return details
}

export const note = (text: string): HTMLElement => h('p', { class: 'note' }, text)

/** Preformatted text that scrolls, by keyboard too. */
export const preformatted = (text: string): HTMLElement => h('pre', { tabindex: '0' }, text)
