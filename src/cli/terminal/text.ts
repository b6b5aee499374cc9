import { escapeControls } from '../../common/control-characters.ts'

const WIDE = /[\p{Emoji_Presentation}\u1100-\u115f\u2e80-\ua4cf\uac00-\ud7a3\uf900-\ufaff\ufe30-\ufe6f\uff01-\uff60]/u

/** Makes untrusted text safe to print. */
export const sanitize = (text: string): string => escapeControls(text, '\t')

export const splitLines = (text: string): string[] => text.split(/\r?\n/)

/** Counts the columns that `text` takes on a terminal. */
export function displayWidth(text: string): number {
  let width = 0
  for (const character of text) width += WIDE.test(character) ? 2 : /\p{M}/u.test(character) ? 0 : 1
  return width
}

/** Breaks at spaces. A word longer than `width`, such as a URL, stays whole. */
export function wrap(text: string, width: number): string[] {
  return splitLines(text).flatMap((paragraph) => {
    const lines: string[] = []
    for (const word of paragraph.match(/\s*\S+/g) ?? ['']) {
      const last = lines.at(-1)
      if (last !== undefined && displayWidth(last + word) <= width) lines[lines.length - 1] += word
      else lines.push(last === undefined ? word : word.trimStart())
    }
    return lines
  })
}
