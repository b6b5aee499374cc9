import type { FIELD } from './indexing/format.ts'

/** How much a word counts by where the operation has it. The best place counts, and `extraField` for each other one. */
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

/** How much a term counts by how it came from the word that was typed. */
export const EXPANSION_WEIGHTS = {
  same: 0.95,
  form: 0.6,
  synonym: 0.7,
  related: 0.7,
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

export const TUNING = {
  /** Added to a word's field weight for each further field that has it. */
  extraField: 0.03,
  /** Rarity is raised to this power: below 1, common words count for more. */
  rarityPower: 0.5,
  /** Scales a word that no operation has in its path or title. */
  outsideNames: 0.6,
  /** Scales a value where it would name a path or title. */
  valueInName: 0.3,
  /** `match` is divided by the query's total weight raised to this power. */
  lengthPower: 0.4,
  /** Taken from a hit's score for each near-duplicate above it, and in the first places for each hit on its resource. */
  repeat: 0.03,
}

/** An answer is weak where coverage + the best score − `unknownWords` × the share of words in no name is below `weakBelow`. */
export const CONFIDENCE = {
  unknownWords: 0.7,
  weakBelow: 1,
  /** A sense above this weight is the word itself, or its abbreviation. */
  ownWord: 0.9,
  /** Scales a verb's part in coverage, since the method may say it. */
  verb: 0.6,
  /** A hit that accounts for this share of the query answers all of it. */
  covered: 0.8,
  /** The answer lists further operations if no leading hit accounts for this share of the query. */
  doubtful: 0.7,
}

/** How much a word counts by where a recipe or a guide's section has it. */
export const KNOWLEDGE_FIELD_WEIGHTS = { name: 1, summary: 0.9, text: 0.7 }

/** When a recipe or a guide's section is given, by the share of the query that it accounts for. */
export const KNOWLEDGE_THRESHOLDS = {
  shown: 0.45,
  ahead: 0.5,
  /** To go ahead, it must account for this much more of the query than the best operation… */
  margin: 0.12,
  /** …or about as much, as a recipe with this share of its name in the query, or this many words in common… */
  nameShare: 0.6,
  sharedWords: 3,
  /** …or as a section with this share of its heading in a question. */
  questionNameShare: 0.5,
  /** With sentence vectors, the cosine at which an entry is given whatever its words. */
  similar: 0.4,
}

/** How the rankings of several wordings are combined. Each gives its operations probabilities, which are added up. */
export const WORDINGS = {
  /** Scores are multiplied by this before the softmax. */
  sharpness: 2,
  /** A wording counts by the share of it that its best hits account for, raised to this power. */
  coveragePower: 1,
}
