import type { Natives } from '../protocol.ts'

export type CallNative = (name: keyof Natives, ...args: unknown[]) => unknown

let callNative: CallNative

export function connectNatives(call: CallNative): void {
  callNative = call
}

export function native<Name extends keyof Natives>(
  name: Name,
  ...args: Parameters<Natives[Name]>
): ReturnType<Natives[Name]> {
  return callNative(name, ...args) as ReturnType<Natives[Name]>
}
