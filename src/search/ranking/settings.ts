// Settings that were chosen by hand, by their effect on the benchmark. The fitted ones are in weights.ts.
import type { FIELD } from './indexing/format.ts'

/** How much a word counts, by the best field in which the operation has it. */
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
  enumValue: 0.8,
}

/** How much a term counts, by how it was derived from the word that was typed. */
export const EXPANSION_WEIGHTS = {
  /** An abbreviation or another spelling. */
  same: 0.95,
  /** Another form of the word, such as `approval` for `approve`. */
  form: 0.6,
  synonym: 0.7,
  related: 0.7,
  typo: 0.65,
  /** The word with another ending, in a language whose grammar is not known. */
  ending: 0.9,
  /** A longer word that starts with it, such as `portforward` for `port`. */
  prefix: 0.6,
}

/** How much a word counts, by its role in the sentence. The examples are from "list issues in a repository with a label". */
export const ROLE_WEIGHTS = {
  /** A verb that says no more than an HTTP method does: `list`. */
  genericVerb: 0.15,
  verb: 1,
  /** What is acted on: `issues`. */
  object: 1,
  /** What the object belongs to: `repository`. */
  scope: 0.85,
  /** A further condition: `label`. */
  detail: 0.45,
  /** A quoted text, a proper name that no API knows, or the kind of a literal value, such as `email`. */
  value: 0.5,
}

export const TUNING = {
  /** Added to a word's field weight for each further field that has it. */
  extraField: 0.03,
  /** Rarity is raised to this power. Below 1, it narrows the gap between rare and common words. */
  rarityPower: 0.5,
  /** Scales a word that no operation has in its path, title, operationId or tags. */
  outsideNames: 0.6,
  /** `match` is divided by the query's total weight raised to this power. */
  lengthPower: 0.4,
}

/** A step's confidence is its coverage, plus its best score, minus `unknownWords` times the share of such words. */
export const CONFIDENCE = {
  unknownWords: 0.7,
  weakBelow: 1,
  doubtfulBelow: 1.6,
  /** With at least this coverage, a step is neither weak nor doubtful. */
  covered: 0.8,
  /** An expansion above this weight is the word itself or its abbreviation. */
  sameWord: 0.9,
  /** Scales a verb's part in coverage, since an operation's method may stand for the verb. */
  verb: 0.6,
}

/** How much a word counts, by where a recipe or a guide's section has it. */
export const KNOWLEDGE_FIELD_WEIGHTS = { name: 1, summary: 0.9, text: 0.7 }

/** When a recipe or a guide's section is a hit, and when it goes ahead of the operations. */
export const KNOWLEDGE_THRESHOLDS = {
  /** The least coverage to be a hit, and to go ahead. */
  shown: 0.45,
  ahead: 0.5,
  /** To go ahead, its coverage must exceed the best operation's by this much, unless it is clearly meant. */
  margin: 0.12,
  /** A recipe is clearly meant if the query has this share of its name, or this many of its words. */
  nameShare: 0.6,
  sharedWords: 3,
  /** A section is clearly meant if the query is a question with this share of its heading. */
  questionNameShare: 0.5,
  /** With sentence vectors, the cosine at which it can be a hit whatever its words. */
  similar: 0.4,
}

/** Each wording's scores are multiplied by `sharpness` for a softmax, and weighted by `baseWeight` plus its coverage. */
export const WORDINGS = { sharpness: 2, baseWeight: 0.1 }
