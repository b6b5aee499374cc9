import { setTimeout as sleep } from 'node:timers/promises'
import { type Accounts, SIGN_IN_SECONDS } from '../../accounts/types.ts'
import { LOCAL_CALLER } from '../../common/caller.ts'
import { ConfigError, KeyholeError } from '../../common/errors.ts'
import type { OpenGateway } from '../../gateway/types.ts'
import { loopbackPages } from '../../pages/loopback.ts'
import { accountPath } from '../../pages/types.ts'
import type { Flags } from '../flags.ts'
import { print } from '../terminal/output.ts'
import { showProgress } from '../terminal/progress.ts'
import { readSecret } from '../terminal/prompt.ts'
import { withGateway } from '../with-gateway.ts'

const POLL_MS = 200
const { user } = LOCAL_CALLER

/** Connects the local user's own account. A new key replaces the old one. */
async function connect(gateway: OpenGateway, api: string): Promise<void> {
  const accounts = await requireSignInApi(gateway, api)
  if (accounts.takesKey(api)) {
    await accounts.saveKey(user, api, await readSecret(`Your key for ${api} (not shown): `))
  } else if (await accounts.isConnected(user, api)) {
    return print([`Already connected to ${api}. To use another account, run \`keyhole logout ${api}\` first.`])
  } else await signIn(gateway, accounts, api)
  print([`Connected to ${api}.`])
}

/** Rejects if the sign-in is refused or never finished. */
async function signIn(gateway: OpenGateway, accounts: Accounts, api: string): Promise<void> {
  let failure: KeyholeError | undefined
  const pages = loopbackPages(gateway, {
    onFailure(error) {
      // A stale tab or a stray request is not this sign-in's outcome.
      if (error.code !== 'invalid_request' && error.code !== 'denied') failure = error
    },
  })
  try {
    const redirectUri = (await pages.signInBase()) + accountPath(api, 'callback')
    print([
      `Open this in a browser to sign in to ${api}:`,
      '',
      await accounts.begin(user, api, redirectUri),
      '',
      `The provider must allow the redirect URI ${redirectUri}`,
      ...(gateway.config.http.publicUrl ? [] : ['If it needs a fixed port, set http.publicUrl: http://127.0.0.1:PORT']),
    ])
    showProgress('Waiting for the sign-in')
    const deadline = Date.now() + SIGN_IN_SECONDS * 1000
    while (!(await accounts.isConnected(user, api))) {
      if (failure) throw failure
      if (Date.now() > deadline) throw new KeyholeError('timeout', 'Nobody signed in.', 'Run the command again.')
      await sleep(POLL_MS)
    }
  } finally {
    await pages.close()
  }
}

async function disconnect(gateway: OpenGateway, api: string): Promise<void> {
  const removed = await (await requireSignInApi(gateway, api)).disconnect(user, api)
  print([removed ? `Disconnected from ${api}.` : `You were not connected to ${api}.`])
}

async function requireSignInApi(gateway: OpenGateway, api: string): Promise<Accounts> {
  const accounts = await gateway.accounts()
  if (accounts.apis.includes(api)) return accounts
  const problem = Object.hasOwn(gateway.config.apis, api)
    ? `${api} has no sign-in: that takes an \`auth.type\` of authorizationCode or personal, or an MCP server at a URL.`
    : `There is no API named ${api}.`
  throw new ConfigError(
    accounts.apis.length > 0 ? `${problem} You can sign in to: ${accounts.apis.join(', ')}.` : problem,
  )
}

const asCommand =
  (action: typeof connect) =>
  async ([api = '']: string[], flags: Flags): Promise<number> => {
    await withGateway(flags, (gateway) => action(gateway, api))
    return 0
  }

export const login = asCommand(connect)
export const logout = asCommand(disconnect)
