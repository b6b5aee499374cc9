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
  typo: 0.65,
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
  scope: 0.85,
  /** "…with a *label*" */
  detail: 0.45,
  /** A proper name, a quoted text, or what a value suggests. */
  value: 0.5,
}

/** The signals that add up to an operation's score. `signals.ts` measures each. */
export const SIGNAL_WEIGHTS = {
  /** The query's words, each by its rarity and role, and by the best field that has it. */
  match: 0.99,
  /** The same, whatever the field. */
  wordsFound: 0.19,
  /** The part of `match` that one word gives, so that several words count for more. */
  bestWord: -0.13,
  /** Neighbours in the query are neighbours in the path or title. */
  phrase: 0.05,
  /** The query is the operationId, as words. */
  spellsId: 1,
  /** The share of the path's last name that the query says. */
  resourceNamed: 0.14,
  /** The query never says the noun that the path is about… */
  nounUnnamed: -0.16,
  /** …and a plain write would go to a part of its object: "delete a branch" is not about the branch's protection. */
  partOfObject: -0.08,
  /** How rare that noun is. It offsets `pathUnnamed`, which favours paths made of common words. */
  nounRarity: 0.29,
  /** What the path says and the query does not. */
  pathUnnamed: -0.41,
  /** What the title says and the query does not. */
  titleUnnamed: -0.12,
  /** See `INTENT_FIT`. */
  intent: 0.5,
  /** `bestWord` again, where a write is asked for and the operation reads, or the reverse. */
  wrongSide: -0.22,
  /** The operation's verb is the query's. */
  sameVerb: 0.1,
  /** One item against a list. */
  number: 0.24,
  /** What is acted on stands in the path or title. */
  objectNamed: 0.06,
  /** "create an issue with labels" is not about labels… */
  detailIsResource: -0.06,
  /** …least of all those of an issue that exists already. */
  detailOfExisting: -0.6,
  /** "issues of a repository": the path leads through the repository… */
  scopeInPath: 0.35,
  /** …and should not end there… */
  scopeIsResource: -0.08,
  /** …unless the object is a field that it updates: "remove the label from a pod". */
  fieldOfScope: 0.31,
  /** "add a person to a team" creates no team… */
  createsScope: -0.26,
  /** …and "assign a task" no task. */
  createsObject: -0.25,
  /** The query says "my" and the operation is about the caller. */
  self: 0.39,
  /** It is about the caller, and the query does not say so. */
  selfUnasked: -0.02,
  /** For each id that the path needs. */
  ids: -0.03,
  /** The path ends in an id. */
  item: -0.13,
  /** For each name in the path. */
  depth: -0.04,
  /** HEAD, OPTIONS, `$count` and their kin. */
  plumbing: -0.2,
  deprecated: -0.25,
}

/** How well what an operation does fits what the query asks for. */
export const INTENT_FIT: Record<Intent, Record<Action, number>> = {
  none: { read: 0.6, list: 0.4, create: 0.4, update: 0.15, delete: -0.2, act: 0.3 },
  read: { read: 0.95, list: 0.75, create: 0.2, update: -0.15, delete: -0.25, act: 0.25 },
  list: { read: 0.6, list: 1, create: -0.05, update: -0.05, delete: -0.15, act: 0.1 },
  search: { read: 0.6, list: 0.75, create: 0.05, update: 0, delete: -0.15, act: 0.35 },
  create: { read: 0, list: -0.1, create: 1.1, update: 0.2, delete: -0.2, act: 0.85 },
  add: { read: -0.15, list: -0.1, create: 1.1, update: 0.45, delete: -0.25, act: 0.8 },
  set: { read: -0.1, list: 0, create: 0.9, update: 0.85, delete: -0.15, act: 0.6 },
  update: { read: -0.05, list: -0.05, create: 0.25, update: 1.1, delete: -0.1, act: 0.6 },
  delete: { read: -0.05, list: -0.05, create: -0.05, update: 0.35, delete: 1.2, act: 0.45 },
  act: { read: -0.1, list: 0.25, create: 0.8, update: 0.5, delete: -0.05, act: 0.7 },
}

export const TUNING = {
  /** Added to a word's field weight for each further field that has it. */
  alsoElsewhere: 0.03,
  /** Rarity is raised to this power: below 1, common words count for more. */
  rarityPower: 0.5,
  /** Scales a word that no operation has in its path or title. */
  nameless: 0.6,
  /** Scales a value where it would name a path or title. */
  valueInName: 0.3,
  /** `match` is divided by the query's total weight raised to this power. */
  lengthPower: 0.4,
  /** Taken from a hit's score for each near-duplicate above it, and in the first places for each hit on its resource. */
  repeat: 0.03,
  /** A read joins the best hit if it adds this much to `match`. Of several, its own score counts for this much. */
  complementGain: 0.15,
  complementScore: 0.2,
}

/** An answer is weak where coverage + the best score − `foreign` × the share of words in no name is below `weakBelow`. */
export const CONFIDENCE = {
  foreign: 0.7,
  weakBelow: 1,
  /** A sense above this weight is the word itself, or its abbreviation. */
  ownWord: 0.9,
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
