import type { FIELD } from './index-format.ts'
import type { Action, Intent } from './verbs.ts'

/** How much a word counts by where the operation has it. The best place counts, and `alsoElsewhere` for each other one. */
export const FIELD_WEIGHTS: Record<keyof typeof FIELD, number> = {
  resource: 1,
  path: 0.85,
  title: 0.9,
  operationId: 0.7,
  tag: 0.7,
  description: 0.45,
  placeholder: 0.5,
  input: 0.45,
  output: 0.25,
  notes: 0.25,
  verb: 0.8,
}

/** How much a term counts by how it came from the word that was typed. */
export const SENSE_WEIGHTS = {
  same: 0.95,
  form: 0.7,
  synonym: 0.65,
  related: 0.5,
  typo: 0.85,
  prefix: 0.6,
}

/** How much a word counts by its place in the query. */
export const ROLE_WEIGHTS = {
  genericVerb: 0.15,
  verb: 1,
  /** What is acted on: "open *issues* in a repository with a label". */
  object: 1,
  /** "…in a *repository*" */
  scope: 0.75,
  /** "…with a *label*" */
  detail: 0.45,
  /** A proper name, a quoted text, or what a value suggests. */
  value: 0.3,
}

/** The signals that add up to an operation's score. `signals.ts` measures each. */
export const SIGNAL_WEIGHTS = {
  match: 1,
  wordsFound: 0.1,
  resourceNamed: 0.2,
  titleNamed: 0.15,
  pathUnnamed: -0.08,
  objectIsResource: 0.1,
  objectInTitle: 0.03,
  phrase: 0.08,
  sameVerb: 0.06,
  intent: 0.3,
  number: 0.06,
  changesField: 0.1,
  self: 0.08,
  selfUnasked: -0.01,
  depth: -0.03,
  placeholders: -0.01,
  reach: 0.03,
  plumbing: -0.15,
  deprecated: -0.2,
}

/** How well what an operation does fits what the query asks for. */
export const INTENT_FIT: Record<Intent, Record<Action, number>> = {
  none: { read: 0.5, list: 0.55, create: 0.3, update: 0.25, delete: 0.05, act: 0.3 },
  read: { read: 1, list: 0.9, create: 0.1, update: 0, delete: 0, act: 0.15 },
  list: { read: 0.7, list: 1, create: 0, update: 0, delete: 0, act: 0.1 },
  search: { read: 0.6, list: 0.9, create: 0.1, update: 0, delete: 0, act: 0.4 },
  create: { read: 0.05, list: 0.05, create: 1, update: 0.4, delete: 0, act: 0.65 },
  add: { read: 0, list: 0, create: 1, update: 0.65, delete: 0, act: 0.65 },
  set: { read: 0, list: 0, create: 0.75, update: 1, delete: 0, act: 0.65 },
  update: { read: 0.05, list: 0, create: 0.3, update: 1, delete: 0.1, act: 0.7 },
  delete: { read: 0, list: 0, create: 0.1, update: 0.3, delete: 1, act: 0.6 },
  act: { read: 0.15, list: 0.1, create: 0.6, update: 0.6, delete: 0.3, act: 0.75 },
}

export const TUNING = {
  alsoElsewhere: 0.03,
  /** Rarity is raised to this power: below 1, common words count for more. */
  rarityPower: 1,
  /** `match` is divided by the query's length raised to this power. */
  lengthPower: 1,
  /** Taken from a hit's score for each near-duplicate above it. */
  repeat: 0.03,
  /** An answer is weak when no hit covers this much of the query. */
  weakBelow: 0.3,
  /** A query of several steps is first taken as one when a single hit covers this much of it. */
  oneStepAbove: 0.8,
}

/** How much a word counts by where a recipe or a guide's section has it. */
export const KNOWLEDGE_FIELD_WEIGHTS = { name: 1, summary: 0.9, text: 0.7 }

/** When a recipe or a guide's section is given, by the share of the query that it accounts for. */
export const KNOWLEDGE_FIT = {
  shown: 0.45,
  ahead: 0.5,
  /** To go ahead, it must account for this much more of the query than the best operation… */
  margin: 0.12,
  /** …or be a recipe that accounts for about as much, and have this share of its name in the query. */
  named: 0.6,
}
