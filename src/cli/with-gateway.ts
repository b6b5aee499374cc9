import type { Log } from '../common/log.ts'
import type { Config } from '../config/schema.ts'
import { openGateway } from '../gateway/gateway.ts'
import type { OpenGateway } from '../gateway/types.ts'
import type { Flags } from './flags.ts'
import { openConfigSource } from './settings.ts'
import { warn } from './terminal/output.ts'
import { clearProgress, showProgress } from './terminal/progress.ts'

const terminalLog: Log = (level, message, fields = {}) => {
  if (level === 'info') return
  const details = Object.entries(fields).flatMap(([key, value]) => (value === undefined ? [] : [` ${key}=${value}`]))
  warn(message + details.join(''))
}

/** Opens a gateway, runs `work` while the specs load, and then closes the gateway. */
export async function withOpenGateway<T>(config: Config, work: (gateway: OpenGateway) => Promise<T>): Promise<T> {
  const gateway = openGateway(config, { log: terminalLog, onLoading: showProgress })
  try {
    const [result] = await Promise.all([work(gateway), gateway.ready])
    return result
  } finally {
    clearProgress()
    await gateway.close()
  }
}

/** Like `withOpenGateway`, but gets the configuration from the flags and waits for the specs to load first. */
export async function withGateway<T>(flags: Flags, work: (gateway: OpenGateway) => Promise<T>): Promise<T> {
  return withOpenGateway(await (await openConfigSource(flags)).read(), async (gateway) => {
    await gateway.waitForRefresh()
    clearProgress()
    return work(gateway)
  })
}
