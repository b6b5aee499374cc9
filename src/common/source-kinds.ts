/** The sandbox bundles this file, so it must import nothing. */
export const SOURCE_KINDS = ['openapi', 'mcp', 'graphql'] as const

export type SourceKind = (typeof SOURCE_KINDS)[number]
