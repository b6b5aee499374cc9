import { type Html, html, showText } from '../html.ts'
import type { Page, PageContext } from '../types.ts'
import { form } from './parts.ts'

interface SignInChoices {
  /** The path to come back to. */
  next: string
  /** The link that starts a sign-in with the issuer, and the issuer's host. */
  issuer: { href: string; host: string } | undefined
  tokens: boolean
  problem?: string | undefined
}

export function signInPage(context: PageContext, { next, issuer, tokens, problem }: SignInChoices): Page {
  const tokenFields = html`<input type="hidden" name="next" value="${next}">
<label>${issuer ? 'Or enter your' : 'Your'} access token<input type="password" name="token" required autocomplete="off"></label>
<div class="actions"><button${!issuer && html` class="primary"`}>Sign in</button></div>`
  const main = html`<section class="card notice"><h1>Sign in</h1>
<p class="quiet">Runs and accounts belong to one person. Sign in as the one your agent connects as.</p>
${problem && html`<p class="bad" role="alert">${problem}</p>`}
${issuer && html`<p class="actions"><a class="button primary" href="${issuer.href}">Continue with ${issuer.host}</a></p>`}
${tokens && form(context, '/sign-in', tokenFields)}
${!issuer && !tokens && html`<p class="bad">Nobody can sign in here until the operator sets <code>http.auth.clientId</code>.</p>`}
</section>`
  return { status: 401, title: 'Sign in', main, hasExternalForm: true }
}

export function signedInAs(context: PageContext, user: string, next: string): Html {
  const content = html`<input type="hidden" name="next" value="${next}">${showText(user)}<button>Sign out</button>`
  return form(context, '/sign-out', content)
}
