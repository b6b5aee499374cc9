/** Turns `order-status` into `orderStatus`. The sandbox bundles this file, so it must import nothing. */
export function toCamelCase(name: string): string {
  return name.replace(/[^\p{L}\p{N}]+(.)/gu, (_, next: string) => next.toUpperCase())
}
