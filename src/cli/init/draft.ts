/** Works out the settings for a new API, from what the user typed, the spec and the API itself. */

import type { Catalog } from '../../catalog/model.ts'
import { ConfigError } from '../../common/errors.ts'
import { escapeVariables, expand, variablesIn } from '../../config/expand.ts'
import type { ApiWithSpec } from '../../config/kinds.ts'
import { isHttpUrl } from '../../config/locations.ts'
import { toApiName } from '../../config/names.ts'
import { parseConfig } from '../../config/parse.ts'
import { proposeReadRules } from '../../gateway/read-rules.ts'
import { loadSpec } from '../../loading/load-spec.ts'
import { isCausedByRefusal } from '../../loading/spec-response.ts'
import type { LoadedApi } from '../../loading/types.ts'
import { DEFAULT_API_NAME, looksSecret } from '../flags.ts'
import { showProgress } from '../terminal/progress.ts'
import { withOpenGateway } from '../with-gateway.ts'
import { chooseBaseUrl } from './base-url.ts'
import { type ApiSettings, type AuthChoice, type AuthSettings, listAuthChoices } from './credentials.ts'

export interface DraftInput {
  name: string | undefined
  settings: ApiSettings
  /** Refers to the variable that holds the user's token. */
  token: string | undefined
}

export interface Draft {
  name: string
  catalog: Catalog
  /** Without rules. Its `auth`, if any, is the first of `choices`. */
  settings: ApiSettings
  choices: AuthChoice[]
  /** Set if the spec offers credentials, but the API can be used without them. */
  isAuthOptional: boolean
  /** The `match` of each POST that only reads. */
  reads: string[]
  /** Reasons to doubt that this is the right spec and server. */
  warnings: string[]
}

/** `auth` is set if the spec was read with it. */
type FirstLoad = LoadedApi & { auth?: AuthSettings }

const FILLER_WORD =
  /^(the|an?|my|demo|sample|amazon|aws|swagger|openapi|odata|service|for|rest|web|public|apis?|v?\d.*)$/

/** For example, `GitHub v3 REST API` becomes `github`. */
function nameFromTitle(title: string): string {
  const withoutAccents = title.normalize('NFKD').replace(/\p{M}/gu, '')
  const words = withoutAccents.toLowerCase().match(/[a-z\d]{2,24}/g) ?? []
  return toApiName(words.find((word) => !FILLER_WORD.test(word)) ?? DEFAULT_API_NAME)
}

const hasSecretHeader = ({ headers = {} }: ApiSettings): boolean => Object.keys(headers).some(looksSecret)

const areVariablesSet = (value: unknown): boolean => expand(value).problems.length === 0

function readUrl(location: unknown): URL | undefined {
  const url = String(expand(location).value)
  return isHttpUrl(url) && URL.canParse(url) ? new URL(url) : undefined
}

async function load(name: string, settings: ApiSettings): Promise<LoadedApi> {
  const api = parseConfig({ apis: { [name]: settings } }).apis[name] as ApiWithSpec
  const onLoading = (step: string): void => showProgress(`${step} ${name}`)
  return loadSpec(name, api, { onLoading })
}

/**
 * Loads the spec without the token first, since only the spec says where that goes. If the server refuses, the token is
 * tried in the two usual places.
 */
async function loadFirst({ name = DEFAULT_API_NAME, settings, token }: DraftInput): Promise<FirstLoad> {
  const guesses: AuthSettings[] = token
    ? [
        { type: 'bearer', token },
        { type: 'apiKey', value: token, in: 'header', name: 'X-API-Key' },
      ]
    : []
  let refusal: unknown
  for (const auth of [settings.auth, ...guesses]) {
    try {
      return { ...(await load(name, { ...settings, auth })), auth }
    } catch (error) {
      if (!isCausedByRefusal(error)) throw error
      refusal = error
    }
  }
  if (!(refusal instanceof ConfigError) || settings.auth || settings.tls) throw refusal
  const byHeader = "--header 'Name: ${VARIABLE}'"
  const advice = token
    ? `It was tried as a bearer token and as X-API-Key. For another header, use ${byHeader}.`
    : `With init, use --token-env VARIABLE, or ${byHeader}.`
  throw new ConfigError(`${refusal.message}\n${advice}`)
}

/** What the user typed is kept if it holds a variable, or a query that the found address would lose. */
function chooseSpec(typed: string, { foundAt }: FirstLoad): string {
  return foundAt && variablesIn(typed).length === 0 && !typed.includes('?') ? escapeVariables(foundAt) : typed
}

/**
 * Many servers, such as etcd, need no credentials until an administrator turns them on, whatever their spec says.
 * With `mayCall`, one read is made to find out.
 */
async function worksAnonymously(
  name: string,
  settings: ApiSettings,
  catalog: Catalog,
  mayCall: boolean,
): Promise<boolean> {
  const secured = catalog.routes.map(({ index }) => catalog.operation(index).secured)
  if (secured.every((isSecured) => isSecured === false)) return true
  if (!mayCall || !secured.includes(true)) return false
  showProgress('Asking whether the API needs credentials')
  const rules = proposeReadRules(catalog).map((match) => ({ match, action: 'read' }))
  const config = parseConfig({ apis: { [name]: { ...settings, rules } } })
  const [report] = await withOpenGateway(config, (gateway) => gateway.callApis())
  return report?.credentials.status === 'unused'
}

/**
 * Whether the credentials are set, and it was the user who chose their variables. Otherwise the variables are named after
 * the spec's title, and a spec that calls itself "GitHub" would be sent `GITHUB_TOKEN`.
 */
function maySendCredentials({ name, token }: DraftInput, settings: ApiSettings): boolean {
  const isNamedAfterApi = name !== undefined && settings.auth !== undefined && settings.auth.type !== 'aws'
  return (token !== undefined || hasSecretHeader(settings) || isNamedAfterApi) && areVariablesSet(settings)
}

export async function draftApi(input: DraftInput): Promise<Draft> {
  const { settings: typed, token } = input
  const first = await loadFirst(input)
  const name = input.name ?? nameFromTitle(first.catalog.info.title)
  const specUrl = readUrl(typed.spec)
  const { baseUrl, warning } = typed.baseUrl
    ? { baseUrl: typed.baseUrl }
    : chooseBaseUrl(first, specUrl, first.auth !== undefined)
  const anonymous = { ...typed, spec: chooseSpec(String(typed.spec), first), baseUrl }
  const isSpecOnApi = specUrl !== undefined && specUrl.origin === readUrl(baseUrl)?.origin
  const isAddressFromUser = typed.baseUrl !== undefined || isSpecOnApi

  const needsAuth = token !== undefined || !(hasSecretHeader(typed) || typed.tls?.cert)
  const offered = needsAuth ? listAuthChoices(first.catalog, name, baseUrl, token) : []
  const choices = first.auth ? [{ auth: first.auth, notes: [] }] : offered
  const auth = choices[0]?.auth
  const isAuthOptional =
    !areVariablesSet(auth) && (await worksAnonymously(name, anonymous, first.catalog, isAddressFromUser))
  const settings = { ...anonymous, auth: isAuthOptional ? undefined : auth }

  // Some servers show more of their spec to those who sign in.
  const { catalog, downloadWarnings } =
    isSpecOnApi && maySendCredentials(input, settings) ? await load(name, settings) : first
  const warnings = new Set([...(first.foundAt ? first.downloadWarnings : []), ...downloadWarnings])
  if (warning) warnings.add(warning)
  return { name, catalog, settings, choices, isAuthOptional, reads: proposeReadRules(catalog), warnings: [...warnings] }
}
