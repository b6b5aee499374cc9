import type { Flags } from '../flags.ts'
import { sanitize, splitLines } from '../terminal/text.ts'
import { withGateway } from '../with-gateway.ts'

export function types(_: string[], flags: Flags): Promise<number> {
  return withGateway(flags, async (gateway) => {
    await gateway.loadAll()
    for (const piece of await gateway.declarations()) {
      // Each piece is awaited, because the whole output can be far larger than a pipe holds.
      const text = splitLines(piece).map(sanitize).join('\n')
      const failure = await new Promise((done) => process.stdout.write(text, done))
      if (failure) break
    }
    return 0
  })
}
