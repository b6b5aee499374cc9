import type { OpenGateway } from '../gateway/types.ts'
import type { Html } from './html.ts'

/** One request for a page. Paths are below the base URL. */
export interface Visit {
  gateway: OpenGateway
  /** Without a trailing slash. */
  baseUrl: string
  path: string
  /** The query of a GET, or the form of a POST. */
  fields: URLSearchParams
  /** The id in the browser's cookie. Empty where people do not sign in. */
  browser: string
  /** A MAC of `words` for this browser, the same on every replica. */
  sign(...words: string[]): string
  /** `path` as a link. */
  href(path: string): string
}

/** A visit by a known person. */
export type UserVisit = Visit & { user: string }

export interface Page {
  status?: number
  title: string
  main: Html
  /** Set where a form here may end at another site. Browsers apply `form-action` to redirects too. */
  formsLeave?: boolean
}

export type Reply = (Page | { redirect: string }) & {
  /** A new id for the browser's cookie. */
  browser?: string
}

export const runPath = (run: string): string => `/runs/${encodeURIComponent(run)}`
export const accountPath = (api: string, step: 'connect' | 'callback' | 'disconnect'): string =>
  `/accounts/${encodeURIComponent(api)}/${step}`
