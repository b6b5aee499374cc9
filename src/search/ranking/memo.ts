/** `compute`, run once for each key. Past `most` keys it starts afresh. */
export function memo<Key, Value>(compute: (key: Key) => Value, most = Infinity): (key: Key) => Value {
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
