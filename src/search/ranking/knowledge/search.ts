import MiniSearch from 'minisearch'
import type { Knowledge } from '../../../knowledge/types.ts'
import type { Ranked, Similarity } from '../../types.ts'
import { type Keyword, listSynonyms } from '../query/keywords.ts'
import { measureCoverage } from '../scoring/confidence.ts'
import { EXPANSION_WEIGHTS, KNOWLEDGE_FIELD_WEIGHTS, KNOWLEDGE_THRESHOLDS } from '../settings.ts'
import { isGenericVerb } from '../text/verbs.ts'
import { extractTerms, toStem, toTerm } from '../text/words.ts'

type Field = keyof typeof KNOWLEDGE_FIELD_WEIGHTS

export interface Entry extends Record<Field, string> {
  id: number
  hit: Exclude<Ranked, { kind: 'operation' }>
}

/** A recipe or a guide's section, measured against a query. */
export interface EntryMatch {
  entry: Entry
  /** For each keyword, how strongly the entry has it. */
  strengths: number[]
  /** How much of the query it accounts for. */
  coverage: number
  /** How much of its name, or of its summary, the query says. */
  nameShare: number
  /** MiniSearch's BM25, which tells apart entries that have the same words. */
  relevance: number
  /** The cosine of the sentence vectors, or 0 without them. */
  similarity: number
}

function listEntries({ recipes, guides }: Knowledge): Entry[] {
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

const extractStems = (text: string): string[] => extractTerms(text).map(toStem)

/** Returns the stems that a keyword may mean, each with its best weight. */
function weighStems({ text, role, expansions }: Keyword): Map<string, number> {
  const term = toTerm(text)
  const meanings: [string, number][] = [
    ...(role === 'genericVerb' ? [] : listSynonyms(term)),
    ...expansions.map((expansion): [string, number] => [expansion.term.text, expansion.weight]),
    [term, 1],
  ]
  return new Map(meanings.sort((a, b) => a[1] - b[1]).map(([meaning, weight]) => [toStem(meaning), weight]))
}

/** Searches the recipes and the guides' sections, which are few and made of prose, so plain MiniSearch suits them. */
export function createKnowledgeSearch(
  knowledge: Knowledge,
): (keywords: Keyword[], similarity?: Similarity) => EntryMatch[] {
  const entries = listEntries(knowledge)
  const index = new MiniSearch<Entry>({
    fields: Object.keys(KNOWLEDGE_FIELD_WEIGHTS),
    tokenize: extractStems,
    searchOptions: { tokenize: (stem) => [stem], boost: KNOWLEDGE_FIELD_WEIGHTS },
  })
  index.addAll(entries)

  return (keywords, similarity) => {
    const found = new Map<number, { strengths: number[]; stems: Set<string>; relevance: number }>()
    const getOrCreateMatch = (id: number) =>
      found.get(id) ?? { strengths: keywords.map(() => 0), stems: new Set<string>(), relevance: 0 }
    const getCosine = ({ hit }: Entry): number =>
      similarity?.toKnowledge(hit.kind === 'recipe' ? hit.recipe : hit.section) ?? 0
    if (similarity)
      for (const entry of entries)
        if (getCosine(entry) >= KNOWLEDGE_THRESHOLDS.similar) found.set(entry.id, getOrCreateMatch(entry.id))
    keywords.forEach((keyword, i) => {
      const stemWeights = weighStems(keyword)
      let results = index.search({ queries: [...stemWeights.keys()] })
      const mayBeTypo = results.length === 0 && keyword.expansions.length === 0 && keyword.text.length > 5
      if (mayBeTypo) results = index.search(toStem(toTerm(keyword.text)), { fuzzy: 1 })
      for (const { id, score, match } of results) {
        const partial = getOrCreateMatch(id)
        for (const [stem, fields] of Object.entries(match)) {
          const fieldWeight = Math.max(...fields.map((field) => KNOWLEDGE_FIELD_WEIGHTS[field as Field]))
          partial.strengths[i] = Math.max(
            partial.strengths[i] ?? 0,
            fieldWeight * (stemWeights.get(stem) ?? EXPANSION_WEIGHTS.typo),
          )
          partial.stems.add(stem)
        }
        partial.relevance += score * keyword.importance
        found.set(id, partial)
      }
    })
    return [...found].map(([id, { strengths, stems, relevance }]) => {
      const entry = entries[id] as Entry
      const measureMatchedShare = (text: string): number => {
        const terms = extractTerms(text).filter((term) => !isGenericVerb(term))
        return terms.filter((term) => stems.has(toStem(term))).length / Math.max(1, terms.length)
      }
      const nameShare = Math.max(
        measureMatchedShare(entry.name),
        entry.hit.kind === 'recipe' ? measureMatchedShare(entry.summary) : 0,
      )
      const coverage = measureCoverage(keywords, strengths)
      return { entry, strengths, coverage, nameShare, relevance, similarity: getCosine(entry) }
    })
  }
}
