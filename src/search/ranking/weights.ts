import type { SemanticWeights, Weights } from './scoring/signals.ts'

export const WORD_WEIGHTS: Weights = {
  signals: {
    match: 0.99,
    wordsFound: 0.19,
    bestWord: -0.13,
    isOperationId: 1,
    resourceMatched: 0.14,
    nounUnmatched: -0.16,
    nounRarity: 0.29,
    pathUnmatched: -0.41,
    titleUnmatched: -0.12,
    readWriteMismatch: -0.22,
    sameVerb: 0.1,
    plurality: 0.24,
    detailOfExisting: -0.6,
    scopeInPath: 0.35,
    fieldOfScope: 0.31,
    createsObject: -0.25,
    self: 0.39,
    item: -0.13,
    depth: -0.04,
    auxiliary: -0.2,
    deprecated: -0.25,
    fieldElsewhere: -0.4,
  },
  intents: {
    none: { read: 0.3, list: 0.2, create: 0.2, update: 0.075, delete: -0.1, act: 0.15 },
    read: { read: 0.475, list: 0.375, create: 0.1, update: -0.075, delete: -0.125, act: 0.125 },
    list: { read: 0.3, list: 0.5, create: -0.025, update: -0.025, delete: -0.075, act: 0.05 },
    search: { read: 0.3, list: 0.375, create: 0.025, update: 0, delete: -0.075, act: 0.175 },
    create: { read: 0, list: -0.05, create: 0.55, update: 0.1, delete: -0.1, act: 0.425 },
    add: { read: -0.075, list: -0.05, create: 0.55, update: 0.225, delete: -0.125, act: 0.4 },
    set: { read: -0.05, list: 0, create: 0.45, update: 0.425, delete: -0.075, act: 0.3 },
    update: { read: -0.025, list: -0.025, create: 0.125, update: 0.55, delete: -0.05, act: 0.3 },
    delete: { read: -0.025, list: -0.025, create: -0.025, update: 0.175, delete: 0.6, act: 0.225 },
    act: { read: -0.05, list: 0.125, create: 0.4, update: 0.25, delete: -0.025, act: 0.35 },
  },
}
export const SEMANTIC_WEIGHTS: SemanticWeights = {
  ...WORD_WEIGHTS,
  signals: { ...WORD_WEIGHTS.signals, similarity: 0.7, similarityIfCovered: -0.55, resourceSimilarity: 0 },
}
