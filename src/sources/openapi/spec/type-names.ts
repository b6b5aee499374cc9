/** Names that signatures and declarations use for TypeScript's own types. */
const BUILT_IN = ['Array', 'AsyncIterable', 'Date', 'Omit', 'Partial', 'Promise', 'Record', 'Uint8Array']
const LONGEST = 80

function toIdentifier(text: string): string {
  const words = text.split(/[^\p{L}\p{Nd}]+/u).map((word) => word.charAt(0).toUpperCase() + word.slice(1))
  const name = words.join('').replace(/\P{ID_Continue}/gu, '')
  const short = name.length > LONGEST ? [...name].slice(-LONGEST).join('') : name
  return /^\p{ID_Start}/u.test(short) ? short : `Type${short}`
}

/** Yields the shortest first: `com.example.billing.invoice` gives `Invoice`, then `BillingInvoice`, and so on. */
function* listCandidates(written: string): Iterable<string> {
  const parts = written.split('.')
  const isNamespaced = parts.length > 2 && parts.every((part) => /^\p{L}[\p{L}\d_-]*$/u.test(part))
  for (let start = isNamespaced ? parts.length - 1 : 0; start >= 0; start--)
    yield toIdentifier(parts.slice(start).join('.'))
}

/** Lower values are named first, so that the simplest of competing names gets the short identifier. */
export const namePrecedence = (written: string): number =>
  /^[A-Z][A-Za-z\d]*$/.test(written) ? 0 : written.split('.').length

/** Turns a spec's names for its schemas into short TypeScript identifiers, each given out once. */
export function createNamer(): (written: string) => string {
  const uses = new Map(BUILT_IN.map((name) => [name, 1]))
  return (written) => {
    let base = written
    for (base of /^[A-Z]\w*$/.test(written) ? [written] : listCandidates(written)) if (!uses.has(base)) break
    let name = base
    while (uses.has(name)) {
      const count = (uses.get(base) ?? 1) + 1
      uses.set(base, count)
      name = `${base}${count}`
    }
    uses.set(name, 1)
    return name
  }
}
