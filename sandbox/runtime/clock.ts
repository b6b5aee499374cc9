let time = 0

export function advanceClock(now: number): void {
  time = Math.max(time, now)
}

/** Advances slightly on each read, identically in every replay, so that a loop which polls the clock ends. */
function now(): number {
  time += 1 / 1024
  return Math.floor(time)
}

/** Makes `Date` and `Intl` read the recorded clock instead of the real one. */
export function installClock(): void {
  const RealDate = Date
  const RecordedDate = new Proxy(RealDate, {
    construct: (target, args, newTarget) => Reflect.construct(target, args.length > 0 ? args : [now()], newTarget),
    apply: () => new RealDate(now()).toString(),
  })
  RealDate.now = now
  RealDate.prototype.constructor = RecordedDate
  globalThis.Date = RecordedDate

  const formats = Intl.DateTimeFormat.prototype
  const realFormat = Object.getOwnPropertyDescriptor(formats, 'format')?.get
  const realParts = formats.formatToParts
  Object.defineProperty(formats, 'format', {
    get(this: Intl.DateTimeFormat) {
      const format: (date: unknown) => string = realFormat?.call(this)
      return (date: unknown = now()) => format(date)
    },
  })
  formats.formatToParts = function (this: Intl.DateTimeFormat, date = now()) {
    return realParts.call(this, date)
  }
}
