import { createHash, randomUUID } from 'node:crypto'
import { KeyholeError } from '../../common/errors.ts'
import type { Pause } from '../../runs/types.ts'
import type { Exchange } from '../exchange.ts'

/** The pause that a form was shown for. `round` counts the forms that this tool call has shown so far. */
export interface Asked extends Pick<Pause, 'run' | 'kind'> {
  round: number
}

function keyOf({ options }: Exchange, state: unknown): string {
  const owned = JSON.stringify([options.caller.user, state])
  return `asked/v1/${createHash('sha256').update(owned).digest('base64url')}`
}

/**
 * Returns the `requestState` that the client must send back with its reply. It is a random key to a stored record,
 * so it cannot be forged or altered, is useless to another user, and works on every replica.
 */
export async function remember(exchange: Exchange, asked: Asked): Promise<string> {
  const { store, config } = exchange.gateway
  const state = randomUUID()
  await store.set(keyOf(exchange, state), Buffer.from(JSON.stringify(asked)), config.limits.keepSeconds)
  return state
}

/** Loads the elicitation that this call answers, if any. An unknown state throws: starting over could repeat writes. */
export async function recall(exchange: Exchange): Promise<Asked | undefined> {
  const state = exchange.request.requestState()
  if (state === undefined) return undefined
  const record = await exchange.gateway.store.get(keyOf(exchange, state))
  if (record) return JSON.parse(Buffer.from(record).toString()) as Asked
  throw new KeyholeError(
    'unknown_run',
    'This reply belongs to no question that was put to you, or to one that has expired. It decided nothing.',
    'Check which of its writes the script had already made before you run it again.',
  )
}
