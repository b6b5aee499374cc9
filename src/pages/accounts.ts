import { KeyholeError, messageOf } from '../common/errors.ts'
import { type AccountState, homePage } from './templates/home.ts'
import { GO_BACK, notice } from './templates/parts.ts'
import { accountPath, type Reply, type UserVisit } from './visit.ts'

export async function showHome(visit: UserVisit): Promise<Reply> {
  const { gateway, user } = visit
  const accounts = await gateway.accounts()
  const stateOf = (api: string): Promise<AccountState> =>
    accounts.isConnected(user, api).then(
      (connected) => ({ api, connected }),
      (error: unknown) => ({ api, connected: false, problem: messageOf(error) }),
    )
  return homePage(visit, await gateway.pauses.list(user), await Promise.all(accounts.apis.map(stateOf)))
}

export async function connect({ gateway, user, baseUrl }: UserVisit, api: string): Promise<Reply> {
  const accounts = await gateway.accounts()
  if (await accounts.isConnected(user, api)) return connected(api)
  return { redirect: await accounts.begin(user, api, baseUrl + accountPath(api, 'callback')) }
}

export async function finishConnecting(
  { gateway, user, baseUrl, path, fields }: UserVisit,
  api: string,
): Promise<Reply> {
  try {
    return connected(await (await gateway.accounts()).finish(user, new URL(`${baseUrl}${path}?${fields}`)))
  } catch (error) {
    // A refusal at the provider is the person's answer to every run that waits for this sign-in.
    if (error instanceof KeyholeError && error.code === 'declined') {
      for (const pause of await gateway.pauses.list(user)) {
        if (pause.kind === 'sign-in' && pause.api === api) await gateway.pauses.answer(user, pause.run, undefined)
      }
    }
    throw error
  }
}

export async function disconnect({ gateway, user, href }: UserVisit, api: string): Promise<Reply> {
  await (await gateway.accounts()).disconnect(user, api)
  return { redirect: href('/accounts') }
}

function connected(api: string): Reply {
  return notice(200, `Connected to ${api}`, 'Scripts now call it with your account.', GO_BACK)
}
