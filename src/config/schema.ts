import { z } from 'zod'

/** YAML reads `123` and `true` as a number and a boolean, where the person meant text. */
const text = z.union([z.string(), z.number(), z.boolean()]).transform(String)
const filled = text.pipe(z.string().min(1, 'must not be empty'))
const httpUrl = z.url({ protocol: /^https?$/, error: 'expected an http:// or https:// URL' })
const pattern = z.string().regex(/^(\*|[A-Za-z-]+) +[/*]/, 'expected a method and a path, like "DELETE /repos/*/*"')
const scopes = z.array(z.string())
/** `${VAR}` always gives text, so numbers are read from text too. */
const amount = (fallback: number) => z.coerce.number<number | string>().positive().default(fallback)
const count = (fallback: number) => z.coerce.number<number | string>().int().positive().default(fallback)
const oauthClient = { clientId: filled, tokenUrl: httpUrl.optional(), scopes: scopes.optional() }

const auth = z.discriminatedUnion('type', [
  z.strictObject({ type: z.literal('bearer'), token: filled }),
  z.strictObject({ type: z.literal('basic'), username: text, password: text.default('') }),
  z.strictObject({
    type: z.literal('apiKey'),
    value: filled,
    in: z.enum(['header', 'query', 'cookie']).optional(),
    name: filled.optional(),
  }),
  z.strictObject({ type: z.literal('clientCredentials'), ...oauthClient, clientSecret: filled }),
  z.strictObject({
    type: z.literal('authorizationCode'),
    ...oauthClient,
    clientSecret: filled.optional(),
    authorizationUrl: httpUrl.optional(),
  }),
])

const rule = z.strictObject({
  match: pattern,
  action: z.enum(['allow', 'confirm', 'read', 'deny']),
  scope: z.string().optional(),
})

const paging = z.strictObject({
  match: pattern,
  items: z.string().optional(),
  next: z.string().optional(),
  param: z.string().optional(),
})

const api = z.strictObject({
  spec: filled,
  baseUrl: httpUrl.optional(),
  auth: auth.optional(),
  headers: z.record(z.string(), text).default({}),
  defaults: z.record(z.string(), z.unknown()).default({}),
  overlay: z.union([z.string().transform((file) => [file]), z.array(z.string())]).default([]),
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
      clientId: filled.optional(),
      clientSecret: filled.optional(),
      tokens: z.array(z.strictObject({ user: filled, token: filled, scopes: scopes.default([]) })).default([]),
    })
    .refine(({ issuer, tokens }) => issuer || tokens.length > 0, 'needs an issuer, or at least one token')
    .optional(),
})

const limits = z.strictObject({
  cpuSeconds: amount(10),
  runSeconds: amount(300),
  waitSeconds: amount(45),
  keepSeconds: amount(3600),
  requestSeconds: amount(60),
  memoryMb: z.coerce.number<number | string>().min(8).default(128),
  calls: count(1000),
  concurrency: count(8),
  runsPerUser: count(32),
  runs: count(64),
  queue: count(256),
  responseMb: amount(32),
  journalMb: amount(16),
  scriptKb: amount(256),
  resultTokens: count(5000),
})

export const configSchema = z.strictObject({
  apis: z.record(z.string(), api).refine((apis) => Object.keys(apis).length > 0, 'needs at least one API'),
  writes: z.enum(['allow', 'confirm', 'deny']).default('confirm'),
  approver: z.enum(['user', 'agent']).default('user'),
  structuredOutput: z.union([z.boolean(), z.stringbool()]).default(true),
  recipes: z.string().optional(),
  tools: z.array(z.string()).default([]),
  guides: z.string().optional(),
  audit: z.string().optional(),
  store: z.url({ protocol: /^rediss?$/, error: 'expected a redis:// or rediss:// URL' }).optional(),
  secret: z.union([filled.transform((secret) => [secret]), z.array(filled).min(1)]).optional(),
  http: http.prefault({}),
  limits: limits.prefault({}),
})

/** The configuration as people write it. */
export type ConfigInput = z.input<typeof configSchema>
/** The configuration with its defaults filled in and its paths made absolute. */
export type Config = z.output<typeof configSchema>
export type ApiConfig = z.output<typeof api>
export type AuthConfig = z.output<typeof auth>
export type Rule = z.output<typeof rule>
export type Limits = z.output<typeof limits>
