import type { FIELD } from './index-format.ts'
import type { Action, Intent } from './verbs.ts'

/** How much a word counts by where the operation has it. The best place counts, and `alsoElsewhere` for each other one. */
export const FIELD_WEIGHTS: Record<keyof typeof FIELD, number> = {
  resource: 1.05,
  path: 1.05,
  title: 0.9,
  operationId: 0.7,
  tag: 0.7,
  description: 0.45,
  placeholder: 0.5,
  input: 0.45,
  output: 0.25,
  notes: 0.25,
  verb: 0.8,
  choice: 0.8,
}

/** How much a term counts by how it came from the word that was typed. */
export const SENSE_WEIGHTS = {
  same: 0.95,
  form: 0.6,
  synonym: 0.7,
  related: 0.7,
  /** Times the synonym's own weight. */
  pastOfSynonym: 0.8,
  typo: 0.75,
  /** Another ending, in a language whose grammar is not known. */
  ending: 0.9,
  /** The word was cut short. */
  prefix: 0.6,
  /** The word starts a compound, as `port` does `portforward`. */
  part: 0.6,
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
  value: 0.4,
}

/** The signals that add up to an operation's score. `signals.ts` measures each. */
export const SIGNAL_WEIGHTS = {
  /** The query's words, each by its rarity and role, and by the best field that has it. */
  match: 1.07,
  /** The same, whatever the field. */
  wordsFound: 0.19,
  /** Neighbours in the query are neighbours in the path or title. */
  phrase: 0.07,
  /** The share of the path's last name that the query says. */
  resourceNamed: 0.21,
  /** The share of the whole path that it says. */
  pathNamed: 0.11,
  /** What the path says and the query does not. */
  pathUnnamed: -0.33,
  /** What the title says and the query does not. */
  titleUnnamed: -0.1,
  /** See `INTENT_FIT`. */
  intent: 0.5,
  /** The operation's verb is the query's. */
  sameVerb: 0.11,
  /** One item against a list. */
  number: 0.26,
  /** "issues of a repository": the path leads through the repository… */
  scopeInPath: 0.25,
  /** …and should not end there… */
  scopeIsResource: -0.17,
  /** …unless the object is a field that it updates: "remove the label from a pod". */
  fieldOfScope: 0.31,
  /** The query says "my" and the operation is about the caller. */
  self: 0.32,
  /** It is about the caller, and the query does not say so. */
  selfUnasked: -0.02,
  /** For each id that the path needs. */
  ids: -0.04,
  /** The path ends in an id. */
  item: -0.12,
  /** For each name in the path. */
  depth: -0.04,
  /** HEAD, OPTIONS, `$count` and their kin. */
  plumbing: -0.19,
  deprecated: -0.25,
}

/** How well what an operation does fits what the query asks for. */
export const INTENT_FIT: Record<Intent, Record<Action, number>> = {
  none: { read: 0.6, list: 0.4, create: 0.35, update: 0.2, delete: -0.05, act: 0.3 },
  read: { read: 0.95, list: 0.85, create: 0.15, update: -0.15, delete: -0.1, act: 0.2 },
  list: { read: 0.6, list: 1, create: -0.05, update: -0.05, delete: 0, act: 0.1 },
  search: { read: 0.55, list: 0.8, create: 0.05, update: 0, delete: 0, act: 0.35 },
  create: { read: 0, list: -0.1, create: 1.05, update: 0.25, delete: -0.05, act: 0.8 },
  add: { read: -0.1, list: -0.1, create: 1.05, update: 0.5, delete: -0.1, act: 0.8 },
  set: { read: -0.1, list: 0, create: 0.9, update: 0.85, delete: 0, act: 0.6 },
  update: { read: -0.05, list: -0.05, create: 0.2, update: 1.15, delete: 0.05, act: 0.6 },
  delete: { read: -0.05, list: -0.05, create: -0.05, update: 0.35, delete: 1.15, act: 0.45 },
  act: { read: -0.05, list: 0.25, create: 0.7, update: 0.55, delete: 0.1, act: 0.7 },
}

export const TUNING = {
  /** Added to a word's field weight for each further field that has it. */
  alsoElsewhere: 0.03,
  /** Rarity is raised to this power: below 1, common words count for more. */
  rarityPower: 0.7,
  /** Scales a word that no operation has in its path or title. */
  nameless: 0.6,
  /** Scales a value where it would name a path or title. */
  valueInName: 0.3,
  /** `match` is divided by the query's total weight raised to this power. */
  lengthPower: 0.5,
  /** Taken from a hit's score for each near-duplicate above it, and in the first places for each hit on its resource. */
  repeat: 0.03,
  /** A read joins the best hit if it adds this much to `match`. Of several, its own score counts for this much. */
  complementGain: 0.15,
  complementScore: 0.2,
}

/** An answer is weak where coverage + `score` × the best score + `length` × ln(1 + words) is below `weakBelow`. */
export const CONFIDENCE = {
  score: 0.57,
  length: 0.22,
  weakBelow: 1.3,
  /** Scales a verb's part in coverage, since the method may say it. */
  verb: 0.6,
  /** A hit that accounts for this share of the query answers all of it. */
  covered: 0.8,
}

/** How much a word counts by where a recipe or a guide's section has it. */
export const KNOWLEDGE_FIELD_WEIGHTS = { name: 1, summary: 0.9, text: 0.7 }

/** When a recipe or a guide's section is given, by the share of the query that it accounts for. */
export const KNOWLEDGE_FIT = {
  shown: 0.45,
  ahead: 0.5,
  /** To go ahead, it must account for this much more of the query than the best operation… */
  margin: 0.12,
  /** …or about as much, as a recipe with this share of its name in the query, or this many words in common… */
  named: 0.6,
  sharedWords: 3,
  /** …or as a section with this share of its heading in a question. */
  askedNamed: 0.5,
}
