import MiniSearch from 'minisearch'
import type { Knowledge } from '../../knowledge/types.ts'
import type { Ranked, Similarity } from '../types.ts'
import { coverageOf } from './confidence.ts'
import type { Concept } from './senses.ts'
import { KNOWLEDGE_FIELD_WEIGHTS, KNOWLEDGE_FIT, SENSE_WEIGHTS } from './settings.ts'
import { thesaurus } from './thesaurus.ts'
import { isGenericVerb } from './verbs.ts'
import { rootOf, termOf, termsOf } from './words.ts'

type Field = keyof typeof KNOWLEDGE_FIELD_WEIGHTS

export interface Entry extends Record<Field, string> {
  id: number
  hit: Exclude<Ranked, { kind: 'operation' }>
}

/** A recipe or a guide's section, measured against a query. */
export interface EntryMatch {
  entry: Entry
  /** By concept: how strongly the entry has it. */
  strengths: number[]
  /** How much of the query it accounts for. */
  coverage: number
  /** How much of its name, or of its summary, the query says. */
  named: number
  /** MiniSearch's BM25, which tells apart entries that have the same words. */
  relevance: number
  /** The cosine of the sentence vectors, or 0 without them. */
  similarity: number
}

function entriesOf({ recipes, guides }: Knowledge): Entry[] {
  const ofRecipes = recipes.map((recipe) => ({
    hit: { kind: 'recipe' as const, recipe },
    name: recipe.name,
    summary: recipe.description,
    text: Object.entries(recipe.input.properties ?? {})
      .map(([name, { description = '' }]) => `${name} ${description}`)
      .join(' '),
  }))
  const ofGuides = guides.flatMap((guide) =>
    guide.sections.map((section) => ({
      hit: { kind: 'guide' as const, guide, section },
      name: section.heading,
      summary: `${guide.name} ${guide.title}`,
      text: section.text,
    })),
  )
  return [...ofRecipes, ...ofGuides].map((entry, id) => ({ id, ...entry }))
}

const rootsOf = (text: string): string[] => termsOf(text).map(rootOf)

/** By root: how surely the concept means it. */
function rootsMeant({ text, role, senses }: Concept): Map<string, number> {
  const term = termOf(text)
  const alternatives = role === 'genericVerb' ? [] : [...(thesaurus().alternatives.get(term) ?? [])]
  const meanings: [string, number][] = [
    ...alternatives.map(([other, relation]): [string, number] => [other, SENSE_WEIGHTS[relation]]),
    ...senses.map((sense): [string, number] => [sense.term.text, sense.weight]),
    [term, 1],
  ]
  return new Map(meanings.sort((a, b) => a[1] - b[1]).map(([meant, weight]) => [rootOf(meant), weight]))
}

/** Searches the recipes and the guides' sections, which are few and made of prose, with MiniSearch as it comes. */
export function knowledgeSearch(knowledge: Knowledge): (concepts: Concept[], similarity?: Similarity) => EntryMatch[] {
  const entries = entriesOf(knowledge)
  const index = new MiniSearch<Entry>({
    fields: Object.keys(KNOWLEDGE_FIELD_WEIGHTS),
    tokenize: rootsOf,
    searchOptions: { tokenize: (root) => [root], boost: KNOWLEDGE_FIELD_WEIGHTS },
  })
  index.addAll(entries)

  return (concepts, similarity) => {
    const found = new Map<number, { strengths: number[]; roots: Set<string>; relevance: number }>()
    const getSum = (id: number) =>
      found.get(id) ?? { strengths: concepts.map(() => 0), roots: new Set<string>(), relevance: 0 }
    const getCosine = ({ hit }: Entry): number =>
      similarity?.toKnowledge(hit.kind === 'recipe' ? hit.recipe : hit.section) ?? 0
    if (similarity)
      for (const entry of entries) if (getCosine(entry) >= KNOWLEDGE_FIT.similar) found.set(entry.id, getSum(entry.id))
    concepts.forEach((concept, i) => {
      const meant = rootsMeant(concept)
      let results = index.search({ queries: [...meant.keys()] })
      const mayBeTypo = results.length === 0 && concept.senses.length === 0 && concept.text.length > 5
      if (mayBeTypo) results = index.search(rootOf(termOf(concept.text)), { fuzzy: 1 })
      for (const { id, score, match } of results) {
        const sum = getSum(id)
        for (const [root, fields] of Object.entries(match)) {
          const place = Math.max(...fields.map((field) => KNOWLEDGE_FIELD_WEIGHTS[field as Field]))
          sum.strengths[i] = Math.max(sum.strengths[i] ?? 0, place * (meant.get(root) ?? SENSE_WEIGHTS.typo))
          sum.roots.add(root)
        }
        sum.relevance += score * concept.importance
        found.set(id, sum)
      }
    })
    return [...found].map(([id, { strengths, roots, relevance }]) => {
      const entry = entries[id] as Entry
      const shareSaid = (text: string): number => {
        const terms = termsOf(text).filter((term) => !isGenericVerb(term))
        return terms.filter((term) => roots.has(rootOf(term))).length / Math.max(1, terms.length)
      }
      const named = Math.max(shareSaid(entry.name), entry.hit.kind === 'recipe' ? shareSaid(entry.summary) : 0)
      return {
        entry,
        strengths,
        coverage: coverageOf(concepts, strengths),
        named,
        relevance,
        similarity: getCosine(entry),
      }
    })
  }
}
