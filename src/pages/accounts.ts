import { errorMessage, KeyholeError } from '../common/errors.ts'
import { type AccountState, homePage } from './templates/home.ts'
import { GO_BACK, notice } from './templates/parts.ts'
import { accountPath, type Reply, type UserContext } from './types.ts'

export async function showHome(context: UserContext): Promise<Reply> {
  const { gateway, user } = context
  const accounts = await gateway.accounts()
  const getState = (api: string): Promise<AccountState> =>
    accounts.isConnected(user, api).then(
      (connected) => ({ api, connected }),
      (error: unknown) => ({ api, connected: false, problem: errorMessage(error) }),
    )
  return homePage(context, await gateway.pauses.list(user), await Promise.all(accounts.apis.map(getState)))
}

export async function connect({ gateway, user, baseUrl }: UserContext, api: string): Promise<Reply> {
  const accounts = await gateway.accounts()
  if (await accounts.isConnected(user, api)) return connectedPage(api)
  return { redirect: await accounts.begin(user, api, baseUrl + accountPath(api, 'callback')) }
}

export async function finishConnecting(context: UserContext, api: string): Promise<Reply> {
  const { gateway, user, baseUrl, path, fields } = context
  try {
    return connectedPage(await (await gateway.accounts()).finish(user, new URL(`${baseUrl}${path}?${fields}`)))
  } catch (error) {
    // Declining at the provider also declines every run that is waiting for this sign-in.
    if (error instanceof KeyholeError && error.code === 'declined') {
      for (const pause of await gateway.pauses.list(user)) {
        if (pause.kind === 'sign-in' && pause.api === api) await gateway.pauses.answer(user, pause.run, undefined)
      }
    }
    throw error
  }
}

export async function disconnect({ gateway, user, href }: UserContext, api: string): Promise<Reply> {
  await (await gateway.accounts()).disconnect(user, api)
  return { redirect: href('/accounts') }
}

function connectedPage(api: string): Reply {
  return notice(200, `Connected to ${api}`, 'Scripts now call it with your account.', GO_BACK)
}
