/** Expects `hostname` as `URL` formats it, such as `[::1]`. */
export function isLoopback(hostname: string): boolean {
  return /^(localhost|\[::1\]|127(\.\d{1,3}){3})$/.test(hostname)
}
