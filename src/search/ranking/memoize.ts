/** `compute`, run once for each key. Past `most` keys it starts afresh. */
export function memoize<Key, Value>(compute: (key: Key) => Value, most = Infinity): (key: Key) => Value {
  const known = new Map<Key, Value>()
  return (key) => {
    let value = known.get(key)
    if (value === undefined) {
      if (known.size >= most) known.clear()
      value = compute(key)
      known.set(key, value)
    }
    return value
  }
}

/** Counts a use of a key, and says whether it had already been used `most` times. */
export function createUseLimit(most: number): (key: string | number) => boolean {
  const uses = new Map<string | number, number>()
  return (key) => {
    const count = uses.get(key) ?? 0
    if (count < most) uses.set(key, count + 1)
    return count >= most
  }
}

export function once<Value>(compute: () => Value): () => Value {
  let value: Value | undefined
  return () => {
    value ??= compute()
    return value
  }
}
