/**
 * A JSON Schema in one dialect, whatever the spec's version. A named schema stays a `$ref` (the name alone)
 * until `Catalog.resolve` is asked for it. Every keyword has the type given here: wrong ones are dropped on loading.
 */
export interface Schema {
  /** With `properties` beside it, they narrow the fields of the named schema. */
  $ref?: string
  /** Never includes `null`: see `nullable`. If it is empty or absent, any type is allowed. */
  type?: SchemaType[]
  nullable?: boolean
  format?: string
  title?: string
  description?: string
  /** Printed beside a field in every signature, such as the arguments that a GraphQL field requires. */
  remark?: string
  /** `const` is an enum of one. */
  enum?: unknown[]
  default?: unknown
  /** Kept only if it shows how a value is written, as is `pattern`. */
  example?: unknown
  pattern?: string
  /** What a string holds, or how a parameter is serialized. */
  contentMediaType?: string
  minimum?: number
  maximum?: number
  readOnly?: boolean
  writeOnly?: boolean
  deprecated?: boolean
  properties?: Record<string, Schema>
  required?: string[]
  additionalProperties?: Schema | false
  items?: Schema
  allOf?: Schema[]
  /** Holds both `oneOf` and `anyOf`. */
  anyOf?: Schema[]
  /** Set on a named schema that has subtypes. A schema that extends it does not inherit this. */
  discriminator?: Discriminator
}

/** A value of the field that tells subtypes apart. */
export type Tag = string | number | boolean

export interface Discriminator {
  property: string
  /** The tag of the base type itself. */
  tag: Tag
  subtypes: [tag: Tag, name: string][]
}

export type SchemaType = 'string' | 'number' | 'integer' | 'boolean' | 'array' | 'object'

export type ParameterStyle =
  'simple' | 'label' | 'matrix' | 'form' | 'cookie' | 'spaceDelimited' | 'pipeDelimited' | 'tabDelimited' | 'deepObject'

export interface Parameter {
  name: string
  /** `querystring` is the whole query as one value. */
  in: 'path' | 'query' | 'querystring' | 'header' | 'cookie'
  required: boolean
  schema: Schema
  style: ParameterStyle
  explode: boolean
  description?: string
  deprecated?: boolean
  allowReserved?: boolean
  /** Set if the value is serialized as a media type instead of by `style`. */
  contentType?: string
  /** A path parameter whose value may hold `/`. */
  multiSegment?: boolean
}

/** How one field of a form or multipart body is written. */
export interface Encoding {
  contentType?: string
  style?: ParameterStyle
  explode?: boolean
}

export interface Media {
  type: string
  schema: Schema
  encoding?: Record<string, Encoding>
}

/** The fields of an operation that are available without decoding it. */
export interface Route {
  /** The position in `Catalog.routes`. */
  index: number
  /** Upper case. */
  method: string
  /** Exactly as the spec has it, with any query or fragment. */
  path: string
  /** Set if `path` writes placeholders as `:id`. It is the same path with `{id}` for each. */
  template?: string
  /** True for every method but GET, HEAD, OPTIONS and QUERY, and for a GET that the spec shows to change state. */
  write: boolean
}

export interface Operation extends Route {
  operationId?: string
  summary?: string
  description?: string
  tags: string[]
  deprecated?: boolean
  /** Includes path-level parameters, and one for each placeholder that the spec forgot to declare. */
  parameters: Parameter[]
  body?: { required: boolean; description?: string; content: Media[] }
  /** The first successful response. */
  response?: { content: Media[]; headers: string[] }
  /** The operation's or path's own server, with its variables filled in. */
  server?: string
  /** Whether the spec requires credentials for it. Absent if the spec does not say. */
  secured?: boolean
  /** What the source needs to call the operation, in a form of its own. */
  definition?: string
  /** A POST or a tool that is described as only reading. It is still a write, unless a rule says otherwise. */
  looksReadOnly?: true
}

export type SecurityScheme = { key: string } & (
  | {
      type: 'apiKey'
      in: 'header' | 'query' | 'cookie'
      name: string
      /** Set if the key stands for an AWS signature, which OpenAPI has no type for. It is the service to sign for. */
      awsService?: string
    }
  | { type: 'bearer' | 'basic' | 'other' }
  | { type: 'oauth2'; flow: string; tokenUrl?: string; authorizationUrl?: string; scopes: string[] }
)

export interface CatalogInfo {
  title: string
  description?: string
  version?: string
  /** The root servers, with variables filled in. They can be relative only if the spec came from a file. */
  servers: string[]
  /** Those that the spec requires come first. */
  securitySchemes: SecurityScheme[]
  tags: { name: string; description?: string }[]
  warnings: string[]
  /** What the source needs to check calls, in a form of its own. */
  definition?: string
}

/** One API's spec, compiled. Operations and schemas are decoded when they are asked for. */
export interface Catalog {
  readonly info: CatalogInfo
  readonly size: number
  /** Built on first use. */
  readonly routes: readonly Route[]
  operation(index: number): Operation
  /** Every name is a valid TypeScript identifier, and unique in this catalog. */
  readonly schemaNames: readonly string[]
  schema(name: string): Schema | undefined
  /**
   * Follows `$ref` and merges `allOf` at the top level only. Safe on cycles. The result has neither.
   * The subtypes of a base type become its `anyOf`.
   */
  resolve(schema: Schema): Schema
}
