/** An upper estimate of the tokens that a model pays for `text`. */
export function estimateTokens(text: string): number {
  return Math.ceil(Buffer.byteLength(text) / 2.5)
}
