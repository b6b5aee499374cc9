import type { Node } from '../../../catalog/coerce.ts'
import type { SchemaReader } from './named-schemas.ts'
import type { References } from './references.ts'
import type { Warnings } from './warnings.ts'

/** The state shared by the functions that read a spec. */
export interface SpecContext {
  root: Node
  /** Where the spec was fetched from, if not from a file. */
  url: string | undefined
  references: References
  schemas: SchemaReader
  warnings: Warnings
}
