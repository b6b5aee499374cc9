/** Caches the results of `compute` by key. The cache is emptied when it reaches `maxSize`. */
export function memoize<Key, Value>(compute: (key: Key) => Value, maxSize = Infinity): (key: Key) => Value {
  const cache = new Map<Key, Value>()
  return (key) => {
    let value = cache.get(key)
    if (value === undefined) {
      if (cache.size >= maxSize) cache.clear()
      value = compute(key)
      cache.set(key, value)
    }
    return value
  }
}

export function once<Value>(compute: () => Value): () => Value {
  let value: Value | undefined
  return () => (value ??= compute())
}
