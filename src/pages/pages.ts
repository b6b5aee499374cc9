import type { IncomingMessage, ServerResponse } from 'node:http'
import { unescape as percentDecoded } from 'node:querystring'
import { type Caller, LOCAL_CALLER } from '../common/caller.ts'
import { type ErrorCode, errorMessage, KeyholeError } from '../common/errors.ts'
import type { OpenGateway } from '../gateway/types.ts'
import type { Pause } from '../runs/types.ts'
import { sendClientDocument } from './client-document.ts'
import type { Html } from './html.ts'
import { isFromAnotherSite, isOwnHost, readBrowserId, readForm, send, setBrowserId } from './http.ts'
import { ALL_ROUTES, LINKED_ROUTES } from './routes.ts'
import { newBrowserId, readSessionUser } from './sign-in/session.ts'
import { askToSignIn, sanitizeReturnPath, signInStep } from './sign-in/sign-in.ts'
import { loadSigner, sameSecret } from './sign-in/signing.ts'
import { notice } from './templates/parts.ts'
import { signedInAs } from './templates/sign-in.ts'
import { type Page, type PageContext, type Reply, runPath } from './types.ts'

export interface Pages {
  /** Returns false, without reading or sending anything, if the path is not one of the pages. */
  handle(request: IncomingMessage, response: ServerResponse): Promise<boolean>
  urlFor(pause: Pause, caller: Caller): Promise<string>
}

export interface PagesOptions {
  /** For stdio and the command line: the person is the local user, and only pages behind a private link exist. */
  linksOnly?: boolean
  /** Called with each failure that a page shows. */
  onFailure?: (error: KeyholeError) => void
}

const SIGN_IN_PATH = /^\/sign-(in|out)(\/|$)/
const FAILURES: Partial<Record<ErrorCode, [status: number, title: string]>> = {
  invalid_request: [400, 'That did not work'],
  declined: [403, 'Not signed in'],
  denied: [403, 'Refused'],
  limit_exceeded: [413, 'Too large'],
  unavailable: [503, 'Not available right now'],
}

/** Creates the pages on which people approve requests and connect accounts. Browsers reach them at `publicUrl`. */
export function createPages(gateway: OpenGateway, publicUrl: string, options: PagesOptions = {}): Pages {
  const base = new URL(publicUrl)
  const prefix = base.pathname.replace(/\/+$/, '')
  const baseUrl = base.origin + prefix
  const href = (path: string): string => prefix + path
  const routes = options.linksOnly ? LINKED_ROUTES : ALL_ROUTES

  async function serve(request: IncomingMessage, response: ServerResponse, path: string, query: string): Promise<void> {
    const auth = options.linksOnly ? undefined : gateway.config.http.auth
    const method = request.method === 'HEAD' ? 'GET' : (request.method ?? '')
    const route = routes.find((known) => known.method === method && known.path.test(path))
    let person: Html | undefined

    async function answer(): Promise<Reply> {
      if (!auth && !isOwnHost(request, base))
        throw new KeyholeError('denied', 'This page is not served under that name.')
      const fields = method === 'POST' ? await readForm(request) : new URLSearchParams(query)
      const known = auth ? readBrowserId(request, base) : ''
      const browser = known ?? newBrowserId()
      if (known === undefined && method === 'GET') setBrowserId(response, base, browser)
      const sign = (await loadSigner(gateway.store)).bind(undefined, browser)
      const needsToken = method === 'POST' || route?.needsCsrf
      if (needsToken && (isFromAnotherSite(request, base) || !sameSecret(fields.get('csrf'), sign('csrf', path))))
        throw new KeyholeError('denied', 'This form is out of date, or came from another site.', 'Go back and reload.')
      const context: PageContext = { gateway, baseUrl, path, fields, browser, sign, href }
      if (!route) return (auth && (await signInStep(context, auth, method))) || notice(404, 'No such page')
      const name = percentDecoded(route.path.exec(path)?.[1] ?? '')
      if (!auth) return route.serve({ ...context, user: LOCAL_CALLER.user }, name)
      const user = await readSessionUser(context, auth)
      if (user === undefined) return askToSignIn(context, auth, method)
      person = signedInAs(context, user, sanitizeReturnPath(path))
      return route.serve({ ...context, user }, name)
    }

    const reply: Reply = await answer().catch(failurePage)
    if (reply.browser) setBrowserId(response, base, reply.browser)
    send(response, reply, { home: options.linksOnly ? undefined : href('/'), person })
  }

  function failurePage(error: unknown): Page {
    if (!(error instanceof KeyholeError)) {
      gateway.log('error', 'A page failed', { error: errorMessage(error) })
      return notice(500, 'Something went wrong', 'The gateway’s log has the reason.')
    }
    options.onFailure?.(error)
    const [status, title] = FAILURES[error.code] ?? [502, 'The sign-in failed']
    if (status >= 500) gateway.log('warn', 'A page failed', { error: error.message })
    return notice(status, title, error.message, error.hint)
  }

  return {
    async handle(request, response) {
      const [, asked = '', query = ''] = /^([^?]*)\??(.*)$/s.exec(request.url ?? '') ?? []
      // A proxy may or may not strip the base URL's path.
      const path = `${asked}/`.startsWith(`${prefix}/`) ? asked.slice(prefix.length) || '/' : asked
      if (request.method === 'GET' && sendClientDocument(response, gateway.config, baseUrl, path)) return true
      if (!routes.some((route) => route.path.test(path)) && !SIGN_IN_PATH.test(path)) return false
      await serve(request, response, path, query)
      return true
    },
    urlFor: async ({ run }) => baseUrl + runPath(run),
  }
}
