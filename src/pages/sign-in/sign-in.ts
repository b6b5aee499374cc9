import { signInPage } from '../templates/sign-in.ts'
import type { Page, PageContext, Reply } from '../types.ts'
import type { IssuerAuth } from './issuer.ts'
import { endSession, type HttpAuth, startSession } from './session.ts'
import { sameSecret } from './signing.ts'

/** Limits the target after sign-in to our own pages, to prevent an open redirect. */
export function sanitizeReturnPath(path: string | null): string {
  return path && /^\/runs\/[\w%.~-]+$/.test(path) ? path : '/'
}

/** Answers a visitor who is not signed in. If the issuer is the only way in, redirects straight to it. */
export async function askToSignIn(visit: PageContext, auth: HttpAuth, method: string): Promise<Reply> {
  const next = sanitizeReturnPath(visit.path)
  // A form may not be redirected to another site.
  if (method === 'POST') return choices(visit, auth, next, 'Your session had ended, so nothing was done.')
  if (!hasIssuer(auth) || auth.tokens.length > 0) return choices(visit, auth, next)
  return (await import('./issuer.ts')).redirectToIssuer(visit, auth, next, false)
}

export async function signInStep(visit: PageContext, auth: HttpAuth, method: string): Promise<Reply | undefined> {
  const { fields } = visit
  const next = sanitizeReturnPath(fields.get('next'))
  switch (`${method} ${visit.path}`) {
    case 'GET /sign-in':
      return choices(visit, auth, next)
    case 'POST /sign-in': {
      const [holder] = auth.tokens.filter(({ token }) => sameSecret(fields.get('token')?.trim(), token))
      if (holder) return startSession(visit, holder.user, holder.token, next)
      visit.gateway.log('warn', 'A sign-in with an unknown token was refused')
      return choices(visit, auth, next, 'That token is not known here.')
    }
    case 'POST /sign-out':
      await endSession(visit)
      return { redirect: visit.href(`/sign-in?${new URLSearchParams({ next, afresh: '1' })}`) }
    case 'GET /sign-in/issuer':
      if (!hasIssuer(auth)) return undefined
      return (await import('./issuer.ts')).redirectToIssuer(visit, auth, next, fields.has('afresh'))
    case 'GET /sign-in/callback':
      return hasIssuer(auth) ? (await import('./issuer.ts')).handleIssuerCallback(visit, auth) : undefined
  }
}

function choices(visit: PageContext, auth: HttpAuth, next: string, problem?: string): Page {
  const query = new URLSearchParams({ next, ...(visit.fields.has('afresh') && { afresh: '1' }) })
  const issuer = hasIssuer(auth)
    ? { href: visit.href(`/sign-in/issuer?${query}`), host: new URL(auth.issuer).host }
    : undefined
  return signInPage(visit, { next, issuer, tokens: auth.tokens.length > 0, problem })
}

function hasIssuer(auth: HttpAuth): auth is IssuerAuth {
  return auth.issuer !== undefined && auth.clientId !== undefined
}
