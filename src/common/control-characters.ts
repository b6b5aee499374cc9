/** The run view bundles this file, so it must import nothing. */

/** Matches control characters, line separators, and the marks that reorder text. */
const CONTROLS = /[\p{Cc}\p{Zl}\p{Zp}\p{Bidi_Control}]/gu

const toEscape = (character: string): string => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`

/**
 * Escapes the characters that could move a cursor or disguise text, except those in `allowed`. It uses JSON escapes, so
 * JSON keeps its value.
 */
export const escapeControls = (text: string, allowed = ''): string =>
  text.replace(CONTROLS, (character) => (allowed.includes(character) ? character : toEscape(character)))
