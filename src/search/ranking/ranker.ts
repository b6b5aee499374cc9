import type { Route } from '../../catalog/model.ts'
import type { Knowledge } from '../../knowledge/types.ts'
import type { Ranked, Ranker, RankOptions, SearchedApi } from '../types.ts'
import { apiNamer } from './api-names.ts'
import { arrange, suppliersOf, unique } from './arrange.ts'
import { fieldStrengths, type Place } from './candidates.ts'
import { confidenceOf, isWeak } from './confidence.ts'
import { placeKnowledge } from './knowledge-fit.ts'
import { knowledgeSearch } from './knowledge-index.ts'
import { Lexicon, Vocabulary } from './lexicon.ts'
import { lookUp, routeOf } from './lookup.ts'
import { memo } from './memo.ts'
import { placeholdersOf, withoutQuery } from './path-shape.ts'
import { readQuery, type Step } from './query.ts'
import { type Filter, rankStep, type StepRanking } from './score.ts'
import type { Concept } from './senses.ts'
import { tokensOf } from './tokens.ts'
import { TUNING } from './weights.ts'
import { hashOf } from './words.ts'

const QUERY_CHARACTERS = 1000
const KEPT_VOCABULARIES = 64
const OPERATIONS_BEFORE_KNOWLEDGE = 3

function filterOf({ method, access }: RankOptions): Filter {
  const wanted = method === undefined ? undefined : hashOf(method)
  return {
    fits: ({ index }, operation) => wanted === undefined || index.methods[operation] === wanted,
    allows: (api, operation) => access(api.api.name, routeOf({ api, operation })) !== 'deny',
  }
}

function hitOf(place: Place, filter: Filter): Ranked {
  const route = routeOf(place)
  const names = placeholdersOf(withoutQuery(route.path))
  const needs = suppliersOf(place).flatMap((supplier, i): [string, Route][] =>
    supplier && filter.allows(supplier.api, supplier.operation) ? [[names[i] ?? '', routeOf(supplier)]] : [],
  )
  return { kind: 'operation', api: place.api.api, route, ...(needs.length > 0 && { needs: Object.fromEntries(needs) }) }
}

/** The rankings to draw hits from, the one that should lead first. */
function rankingsOf(whole: StepRanking, steps: StepRanking[]): StepRanking[] {
  const answered = steps.filter((ranking) => !isWeak(ranking))
  return confidenceOf(whole) >= TUNING.oneStepAbove ? [whole, ...answered] : [...answered, whole]
}

/** Ranks the operations of `apis` together with a team's recipes and guides. Nothing is read until the first query. */
export function createRanker(apis: SearchedApi[], knowledge: Knowledge): Ranker {
  const lexicon = new Lexicon()
  const vocabularyOf = memo(
    (name: string | undefined) =>
      new Vocabulary(lexicon, name === undefined ? apis : apis.filter((api) => api.name === name)),
    KEPT_VOCABULARIES,
  )
  const prepare = () => ({
    strengths: fieldStrengths(),
    markApis: apiNamer(apis),
    searchKnowledge: knowledge.recipes.length + knowledge.guides.length > 0 ? knowledgeSearch(knowledge) : undefined,
  })
  let prepared: ReturnType<typeof prepare> | undefined

  return {
    rank(text, options) {
      prepared ??= prepare()
      const { strengths, markApis, searchKnowledge } = prepared
      const query = text.slice(0, QUERY_CHARACTERS).trim()
      const vocabulary = vocabularyOf(options.api)
      const filter = filterOf(options)
      const admits = ({ api, operation }: Place): boolean =>
        filter.fits(api, operation) && filter.allows(api, operation)
      const { whole, steps } = readQuery(markApis(tokensOf(query), vocabulary))

      /** A name that leads nowhere was probably meant as a word. */
      function rank(step: Step): StepRanking {
        const named = step.apis.length > 0 ? step.apis : whole.apis
        const within = (scope: Vocabulary): StepRanking => rankStep(step, scope, filter, options.limit, strengths)
        if (named.length === 0 || vocabulary.apis.length === 1) return within(vocabulary)
        const selected = within(vocabulary.within(named))
        const open = isWeak(selected) ? within(vocabulary) : undefined
        return open && !isWeak(open) && (selected.hits.length === 0 || confidenceOf(open) >= TUNING.oneStepAbove)
          ? open
          : selected
      }

      const overall = rank(whole)
      const rankings = rankingsOf(overall, steps.map(rank))
      const lookup = lookUp(query, vocabulary.apis)
      const lookedUp = lookup?.places.filter(admits) ?? []
      const operations = unique([...lookedUp, ...arrange(rankings).filter(admits)])
        .slice(0, options.limit)
        .map((place) => hitOf(place, filter))

      const recipe = options.method
        ? undefined
        : knowledge.recipes.find(({ name }) => query === name || query === `recipes.${name}`)
      const matches = options.method || lookedUp.length > 0 ? [] : (searchKnowledge?.(overall.concepts) ?? [])
      const others = matches.filter(({ entry: { hit } }) => hit.kind === 'guide' || hit.recipe !== recipe)
      const { ahead, among } = placeKnowledge(others, overall)
      if (recipe) ahead.unshift({ kind: 'recipe', recipe })
      const isKnown = ({ senses, role }: Concept, i: number): boolean =>
        senses.length > 0 || role === 'value' || role === 'genericVerb' || matches.some(({ strengths }) => strengths[i])
      return {
        hits: [...ahead, ...operations.toSpliced(OPERATIONS_BEFORE_KNOWLEDGE, 0, ...among)].slice(0, options.limit),
        exact: recipe !== undefined || (lookup?.exact === true && lookedUp[0] === lookup.places[0]),
        weak: lookedUp.length + ahead.length === 0 && rankings.every(isWeak),
        unknownWords: overall.concepts.filter((concept, i) => !isKnown(concept, i)).map(({ text }) => text),
      }
    },
  }
}
