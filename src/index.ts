import { parseConfig } from './config/parse.ts'
import type { ConfigInput } from './config/schema.ts'
import { openGateway } from './gateway/gateway.ts'
import { createLibrary } from './gateway/library.ts'
import type { Gateway, GatewayOptions } from './gateway/types.ts'

export type { Caller } from './common/caller.ts'
export { ConfigError, type ErrorCode, type Failure } from './common/errors.ts'
export type { CallOptions, CallReport, CheckOptions, CheckReport, Gateway, GatewayOptions } from './gateway/types.ts'
export type { Decision, ExecuteAnswer, ExecuteInput, Pause, RunOutcome, WriteReport } from './runs/types.ts'
export type { Hit, SearchAnswer, SearchInput } from './search/types.ts'
export type { ConfigInput as Config }

/**
 * Loads the APIs of `config`, which has the shape of `keyhole.yaml`. Paths are relative to the working directory.
 * Rejects with `ConfigError` if the configuration or a spec is wrong.
 *
 * @example
 * const gateway = await createGateway({ apis: { shop: { spec: './shop.yaml' } } })
 * const { hits } = await gateway.search({ query: 'list orders' })
 * const { result } = await gateway.execute({ code: "(await shop.paginate('/orders')).length" })
 * await gateway.close()
 */
export async function createGateway(config: ConfigInput, options?: GatewayOptions): Promise<Gateway> {
  const gateway = openGateway(parseConfig(config), options)
  try {
    await gateway.requireSpecs()
    gateway.startIndexing()
    gateway.logSetupRisks()
    return createLibrary(gateway)
  } catch (error) {
    await gateway.close()
    throw error
  }
}
