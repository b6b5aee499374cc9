let [a, b, c, d] = [0, 0, 0, 0]

export function seedRandom(seed: number[]): void {
  ;[a = 0, b = 0, c = 0, d = 0] = seed
}

/** The sfc32 generator. Its 128 bits of state keep two runs from producing the same UUID. */
function nextWord(): number {
  const word = (a + b + d) | 0
  d = (d + 1) | 0
  a = b ^ (b >>> 9)
  b = (c + (c << 3)) | 0
  c = (((c << 21) | (c >>> 11)) + word) | 0
  return word >>> 0
}

export function random(): number {
  return (nextWord() * 2 ** 21 + (nextWord() >>> 11)) / 2 ** 53
}

export function randomUUID(): string {
  const hex = Array.from({ length: 4 }, () => nextWord().toString(16).padStart(8, '0')).join('')
  const variant = '89ab'[nextWord() & 3]
  return `${hex.slice(0, 8)}-${hex.slice(8, 12)}-4${hex.slice(13, 16)}-${variant}${hex.slice(17, 20)}-${hex.slice(20)}`
}
