import { formatCount } from '../../common/values.ts'
import { type Html, html, showText } from '../html.ts'
import type { Page, PageContext } from '../types.ts'
import { STYLE } from './style.ts'

export const GO_BACK = 'You can close this page. If your agent is no longer waiting, tell it to go on.'

const BRAND = html`<svg viewBox="0 0 24 24" aria-hidden="true"><path fill-rule="evenodd"
  d="M12 0a12 12 0 1 0 0 24 12 12 0 0 0 0-24zm1.7 12.6L15 18H9l1.3-5.4a3.6 3.6 0 1 1 3.4 0z"/></svg>Keyhole`

/** `home` is where the logo links to, and `person` shows who is signed in. */
export function renderDocument({ title, main }: Page, { home, person }: { home?: string; person?: Html }): Html {
  return html`<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>${title} · Keyhole</title>
<style>${STYLE}</style>
</head>
<body>
<header>${home ? html`<a class="brand" href="${home}">${BRAND}</a>` : html`<span class="brand">${BRAND}</span>`}${person}</header>
<main>${main}</main>
</body>
</html>
`
}

/** A form that posts to `path` with a CSRF token. */
export function form(context: PageContext, path: string, content: Html): Html {
  return html`<form method="post" action="${context.href(path)}">
<input type="hidden" name="csrf" value="${context.sign('csrf', path)}">${content}</form>`
}

/** A page with a message and no controls. */
export function notice(status: number, title: string, ...lines: (string | undefined)[]): Page {
  const paragraphs = lines.map((line) => line && html`<p class="quiet">${showText(line)}</p>`)
  return { status, title, main: html`<section class="card notice"><h1>${title}</h1>${paragraphs}</section>` }
}

export function timeAgo(since: number): string {
  const minutes = Math.floor((Date.now() - since) / 60_000)
  if (minutes < 1) return 'just now'
  return `${minutes < 120 ? formatCount(minutes, 'minute') : formatCount(Math.floor(minutes / 60), 'hour')} ago`
}
