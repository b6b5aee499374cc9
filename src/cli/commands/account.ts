import type { Flags } from '../flags.ts'
import { withGateway } from '../session.ts'
import { login, logout } from './login.ts'

const withApi =
  (action: typeof login) =>
  async ([api = '']: string[], flags: Flags): Promise<number> => {
    await withGateway(flags, (gateway) => action(gateway, api))
    return 0
  }

export const connect = withApi(login)
export const disconnect = withApi(logout)
