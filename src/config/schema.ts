import os from 'node:os'
import { z } from 'zod'
import { HTTP_METHODS } from '../common/methods.ts'
import { editDistance } from '../common/nearest.ts'

/** Node's timers hold no more than about 24 days. */
const LONGEST_TIMER_SECONDS = 2_000_000

const SSL_MODES = ['disable', 'allow', 'prefer', 'require', 'verify-ca', 'verify-full']

/** Rejects a mistyped method, which would never match. One that resembles no standard method is taken as custom. */
function hasRealMethod(match: string): boolean {
  const method = match.replace(/ .*/s, '').toUpperCase()
  if (HTTP_METHODS.includes(method)) return true
  return !['ANY', 'ALL'].includes(method) && HTTP_METHODS.every((usual) => editDistance(method, usual) > 1)
}

/** YAML reads `123` and `true` as a number and a boolean, even if text was meant. */
const text = z.union([z.string(), z.number(), z.boolean()], 'must be text').transform(String)
const filled = text.pipe(z.string().min(1))
/** A header value is trimmed, because a variable read from a file often ends in a line break. */
const line = z
  .string()
  .trim()
  .regex(/^[^\0\r\n]*$/, 'must be on one line')
const credential = text.pipe(line.min(1))
const headerName = z.string().regex(/^[\w!#$%&'*+.^`|~-]+$/, 'is not a valid header name')
const httpUrl = z.url({ protocol: /^https?$/, error: 'must be a URL that starts with http:// or https://' })
const pattern = z
  .string()
  .trim()
  .regex(/^(\*|[A-Za-z-]+) +[/*]/, {
    error: 'must be a method and a path, like "DELETE /repos/*/*", or "CALL /name" for a tool of an MCP server',
    abort: true,
  })
  .refine(hasRealMethod, `must start with * or a method, such as ${HTTP_METHODS.join(', ')}`)
/** An unencoded `/`, `?`, `#` or `%` in a password corrupts the address, yet some such URLs still parse. */
const storeUrl = z
  .string()
  .refine((url) => !/^\w+:\/\/.*([/?#]|%(?![\da-f]{2})).*@/is.test(url), {
    error: 'must have its user and password percent-encoded: write / as %2F, ? as %3F, # as %23 and % as %25',
    abort: true,
  })
  .pipe(
    z.url({
      protocol: /^(postgres(ql)?|rediss?)$/,
      error: 'must be a URL with one host that starts with postgres://, redis:// or rediss://',
    }),
  )
  .refine(
    (url) => !URL.canParse(url) || SSL_MODES.includes(new URL(url).searchParams.get('sslmode') ?? 'prefer'),
    `must have one of these as its sslmode: ${SSL_MODES.join(', ')}`,
  )
const scopes = z.array(filled)
const oneOrMore = z.union([filled.transform((one) => [one]), z.array(filled)], 'must be text, or a list of texts')
/** `${VAR}` always expands to text, so numbers are read from text too. */
const numeric = z.union([z.number(), z.string()], 'must be a number').transform(Number)
const amount = (fallback: number) => numeric.pipe(z.number().positive()).default(fallback)
const timer = (fallback: number) => numeric.pipe(z.number().positive().max(LONGEST_TIMER_SECONDS)).default(fallback)
const count = (fallback: number) => numeric.pipe(z.number().int().positive()).default(fallback)
const toggle = (fallback: boolean) => z.union([z.boolean(), z.stringbool()], 'must be true or false').default(fallback)

/** Keyhole fills in these fields of a token request itself. */
const GRANT_FIELD =
  /^(grant_type|client_(id|secret)|username|password|code(_verifier)?|redirect_uri|(refresh|subject)_token)$/
const paramName = z.string().refine((name) => !GRANT_FIELD.test(name), 'is a field that Keyhole sets itself')
const oauthClient = {
  clientId: filled,
  tokenUrl: httpUrl.optional(),
  scopes: scopes.optional(),
  params: z.record(paramName, text).optional(),
}
const urlOrPath = filled.refine(
  (url) => !/^[a-z][\w+.-]*:/i.test(url) || httpUrl.safeParse(url).success,
  'must be a path, or a URL that starts with http:// or https://',
)
const keyPlace = { in: z.enum(['header', 'query', 'cookie']).optional(), name: filled.optional() }
const awsName = filled.pipe(z.string().regex(/^[\w.-]+$/, 'must have only letters, digits, dots and hyphens'))

const auth = z.discriminatedUnion('type', [
  z.strictObject({ type: z.literal('bearer'), token: credential }),
  z.strictObject({ type: z.literal('basic'), username: text, password: text.default('') }),
  z.strictObject({ type: z.literal('apiKey'), value: credential, ...keyPlace }),
  z.strictObject({ type: z.literal('clientCredentials'), ...oauthClient, clientSecret: filled }),
  z.strictObject({
    type: z.literal('authorizationCode'),
    ...oauthClient,
    /** Only an MCP server can do without, since Keyhole can register there by itself. */
    clientId: filled.optional(),
    clientSecret: filled.optional(),
    authorizationUrl: httpUrl.optional(),
  }),
  z.strictObject({
    type: z.literal('password'),
    username: filled,
    password: filled,
    ...oauthClient,
    clientId: filled.optional(),
    clientSecret: filled.optional(),
    tokenUrl: urlOrPath.optional(),
  }),
  z.strictObject({ type: z.literal('tokenExchange'), ...oauthClient, clientSecret: filled, tokenUrl: httpUrl }),
  z.strictObject({
    type: z.literal('command'),
    command: z.array(text).refine(([program]) => Boolean(program), 'must start with the program to run'),
    seconds: numeric.pipe(z.number().positive()).optional(),
    env: z.record(z.string(), text).optional(),
    cwd: filled.optional(),
    ...keyPlace,
  }),
  z.strictObject({
    type: z.literal('login'),
    path: urlOrPath,
    body: z.record(z.string(), z.unknown()),
    token: filled.optional(),
  }),
  z.strictObject({
    type: z.literal('aws'),
    accessKeyId: credential,
    secretAccessKey: credential,
    /** May be empty, so that `${AWS_SESSION_TOKEN:-}` suits both lasting and temporary keys. */
    sessionToken: text.pipe(line).optional(),
    region: awsName,
    service: awsName,
  }),
  z.strictObject({ type: z.literal('personal'), ...keyPlace }),
])

/** Each value is the path of a PEM file, or the PEM text itself. */
const tls = z.strictObject({ ca: filled.optional(), cert: filled.optional(), key: filled.optional() })

const rule = z.strictObject({
  match: pattern,
  action: z.enum(['allow', 'confirm', 'read', 'deny']),
  scope: filled.optional(),
})

const paging = z.strictObject({
  match: pattern,
  items: z.string().optional(),
  next: z.string().optional(),
  param: z.string().optional(),
})

const mcpCommand = z.strictObject({
  command: filled,
  args: z.array(text).default([]),
  env: z.record(z.string(), text).default({}),
  cwd: filled.optional(),
})

const MCP_FORMS =
  'must be a URL that starts with http:// or https://, or a mapping such as { command: npx, args: [-y, NAME] }'

const api = z.strictObject({
  spec: filled.optional(),
  mcp: z.union([z.url({ protocol: /^https?$/, error: MCP_FORMS }), mcpCommand], MCP_FORMS).optional(),
  graphql: httpUrl.optional(),
  baseUrl: httpUrl.optional(),
  auth: auth.optional(),
  tls: tls.optional(),
  socket: filled.optional(),
  anonymous: toggle(false),
  headers: z.record(headerName, text.pipe(line)).default({}),
  defaults: z.record(z.string(), z.unknown()).default({}),
  overlay: oneOrMore.default([]),
  paging: z.array(paging).default([]),
  unlisted: z.enum(['deny', 'confirm', 'allow']).default('deny'),
  rules: z.array(rule).default([]),
})

const http = z.strictObject({
  publicUrl: httpUrl.optional(),
  auth: z
    .strictObject({
      issuer: httpUrl.optional(),
      audience: z.string().optional(),
      audienceClaim: filled.default('aud'),
      userClaim: oneOrMore.pipe(z.array(z.string()).min(1)).default(['sub']),
      scopeClaims: oneOrMore.default(['scope', 'scp']),
      requiredScopes: scopes.default([]),
      advertisedScopes: scopes.optional(),
      clientId: filled.optional(),
      clientSecret: filled.optional(),
      tokens: z.array(z.strictObject({ user: filled, token: credential, scopes: scopes.default([]) })).default([]),
    })
    .refine(({ issuer, tokens }) => issuer || tokens.length > 0, 'needs an issuer, or at least one token')
    .optional(),
})

const search = z.strictObject({
  semantic: toggle(false),
  modelDir: z.string().optional(),
})

const limits = z.strictObject({
  cpuSeconds: timer(10),
  runSeconds: timer(300),
  waitSeconds: timer(45),
  keepSeconds: amount(3600),
  requestSeconds: timer(60),
  memoryMb: numeric.pipe(z.number().min(8)).default(128),
  calls: count(1000),
  concurrency: count(8),
  coresPerUser: count(Math.max(1, Math.floor(os.availableParallelism() / 2))),
  runsPerUser: count(32),
  runs: count(64),
  queue: count(256),
  responseMb: amount(32),
  responseMbPerUser: amount(512),
  responseMbPerSecond: amount(64),
  fileMb: amount(4096),
  journalMb: amount(16),
  storedJournalMb: amount(256),
  keptMbPerUser: numeric.pipe(z.number().positive()).optional(),
  keptMb: numeric.pipe(z.number().positive()).optional(),
  scriptKb: amount(256),
  resultTokens: count(5000),
})

export const configSchema = z.strictObject({
  apis: z.record(z.string(), api).refine((apis) => Object.keys(apis).length > 0, 'needs at least one API'),
  writes: z.enum(['allow', 'confirm', 'deny']).default('confirm'),
  approver: z.enum(['user', 'agent']).default('user'),
  lookAhead: toggle(true),
  forms: toggle(true),
  files: z.string().optional(),
  structuredOutput: toggle(true),
  recipes: z.string().optional(),
  tools: z.array(z.string()).default([]),
  guides: z.string().optional(),
  audit: z.string().optional(),
  store: storeUrl.optional(),
  secret: oneOrMore.pipe(z.array(z.string()).min(1)).optional(),
  search: search.prefault({}),
  http: http.prefault({}),
  limits: limits.prefault({}),
})

/** The configuration as people write it. */
export type ConfigInput = z.input<typeof configSchema>
/** The configuration with its defaults filled in and its paths made absolute. */
export type Config = z.output<typeof configSchema>
export type ApiConfig = z.output<typeof api>
export type McpCommand = z.output<typeof mcpCommand>
export type AuthConfig = z.output<typeof auth>
export type AuthOfType<Type extends AuthConfig['type']> = Extract<AuthConfig, { type: Type }>
export type TlsConfig = z.output<typeof tls>
export type Rule = z.output<typeof rule>
export type Limits = z.output<typeof limits>
