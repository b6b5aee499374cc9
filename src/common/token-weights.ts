// Fitted to o200k counts of API descriptions, JSON responses, random identifiers and text in about 90 languages,
// with underestimates penalized far more than overestimates.

/** Tenths of a token that a letter (the column, a to z) adds after another (the row). Rare pairs split a word. */
export const LETTER_PAIRS = [
  '00009909099002909100003009',
  '30300697904020029507879929',
  '00000082420099057040079839',
  '10520009396207300006229702',
  '05000001999000110000680009',
  '09881099069087099096698634',
  '99690953099494924300959336',
  '34930952098943099090999667',
  '96000009999230000000909390',
  '98940889194449260508946886',
  '99930256999290986906989585',
  '80230494198210409502039707',
  '10300996089007404979999489',
  '07000001692003009000619909',
  '00014099002000008096040019',
  '02510200580060036000947038',
  '86789888957168976754097697',
  '29000008080100009213709900',
  '99050091250238009820080701',
  '69500070094028004003160609',
  '90010984099000909000399099',
  '06490987076918949900947393',
  '05960560046280386009973697',
  '09370845049920509370647285',
  '96695960955200005900979802',
  '99655859949763969894946659',
].join('')

/** The tokens per UTF-16 unit in each Unicode range. Scripts that the vocabulary lacks cost one token per byte. */
const BLOCKS: [from: number, tokens: number][] = [
  [0x80, 1.95],
  [0xc0, 1.5], // Accented Latin, priced higher because the words that contain it are rarer
  [0x100, 1.7],
  [0x180, 2.6],
  [0x370, 0.5], // Greek
  [0x400, 1.4], // Cyrillic
  [0x430, 0.37],
  [0x450, 1.35],
  [0x530, 0.45], // Armenian
  [0x590, 0.58], // Hebrew
  [0x600, 0.5], // Arabic
  [0x660, 0.95],
  [0x700, 3],
  [0x900, 0.53], // Indic
  [0xa00, 0.75],
  [0xa80, 0.53],
  [0xb00, 1.3],
  [0xb80, 0.53],
  [0xd80, 0.75],
  [0xe00, 0.5], // Thai
  [0xe80, 2],
  [0x1000, 0.68], // Burmese
  [0x10a0, 0.45], // Georgian
  [0x1100, 3],
  [0x1780, 0.55], // Khmer
  [0x1800, 3],
  [0x1e00, 1],
  [0x1ea0, 0.2], // Vietnamese
  [0x1f00, 3],
  [0x2000, 1.7], // Punctuation
  [0x2070, 2.4], // Symbols
  [0x2c00, 3],
  [0x3000, 0.9], // Kana
  [0x3100, 2.9],
  [0xd800, 4], // A high surrogate carries the cost of the whole pair
  [0xd83c, 2.6], // Emoji
  [0xd83e, 3],
  [0xd83f, 4],
  [0xdc00, 0],
  [0xe000, 3],
  [0xfe00, 1.5],
  [0xff20, 2.5],
]

/** Common CJK characters cost less than rare ones. National encodings list the common ones in these rows. */
const EVERYDAY = [
  { encoding: 'gbk', rows: [0xb0, 0xd7], firstColumn: 0xa1, tokens: 1.08 },
  { encoding: 'euc-jp', rows: [0xb0, 0xcf], firstColumn: 0xa1, tokens: 1.08 },
  { encoding: 'big5', rows: [0xa4, 0xc5], firstColumn: 0x40, tokens: 1.08 },
  { encoding: 'euc-kr', rows: [0xb0, 0xc8], firstColumn: 0xa1, tokens: 0.9 },
] as const

let blocks: Float32Array | undefined
let knowsEveryday = false

function markEveryday(weights: Float32Array): void {
  for (const { encoding, rows, firstColumn, tokens } of EVERYDAY) {
    const bytes: number[] = []
    for (let row = rows[0]; row <= rows[1]; row++) {
      for (let column = firstColumn; column < 0xff; column++) bytes.push(row, column)
    }
    for (const character of new TextDecoder(encoding).decode(Uint8Array.from(bytes))) {
      const code = character.charCodeAt(0)
      if (code >= 0x4e00 && code < 0xd800) weights[code] = tokens
    }
  }
}

/** Returns the token cost of one non-ASCII UTF-16 unit. */
export function getWeight(code: number): number {
  if (!blocks) {
    blocks = new Float32Array(0x10000)
    for (const [at, [from, tokens]] of BLOCKS.entries()) blocks.fill(tokens, from, BLOCKS[at + 1]?.[0])
  }
  if (!knowsEveryday && code >= 0x4e00 && code < 0xd800) {
    knowsEveryday = true
    try {
      markEveryday(blocks)
    } catch {
      // A Node without these encodings counts every such character as a rare one.
    }
  }
  return blocks[code] ?? 0
}
