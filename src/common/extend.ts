/**
 * The same as `{ ...base, ...more }`, for code that runs at every API call. On Node 20, a literal that begins with a
 * spread and then adds a key gets a new hidden class each time. That costs ten times as much, and slows all that read it.
 */
export const extend = <Base extends object, More extends object>(
  base: Base,
  more: More,
): Omit<Base, keyof More> & More => Object.assign({}, base, more)
