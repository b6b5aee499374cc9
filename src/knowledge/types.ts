import type { Schema } from '../catalog/model.ts'

/** A team's reusable script for a whole task. Its code runs only in the sandbox. */
export interface Recipe {
  /** The file name without its extension, so not always an identifier: see `recipeAccess`. */
  name: string
  /** Where it was read from, for warnings. */
  file: string
  description: string
  /** The JSON Schema as written, for a tool's `inputSchema`. */
  inputSchema: Record<string, unknown>
  /** The same schema in the catalog's dialect, without `$ref`s, for signatures. */
  input: Schema
  /** A function body that fills in `exports`, with `exports.default` the recipe. Lines are as in the file. */
  code: string
  /** Throws `invalid_request` if the input does not match the schema. */
  checkInput(input: unknown): void
}

export interface GuideSection {
  heading: string
  text: string
}

export interface Guide {
  name: string
  title: string
  markdown: string
  sections: GuideSection[]
}

/** The recipes and guides that a team has added to its specs. */
export interface Knowledge {
  recipes: Recipe[]
  guides: Guide[]
  /** Files that could not be used, and why. */
  warnings: string[]
}
