import { toTerm, toWordSet } from './words.ts'

/** What an operation does. `act` is anything that is not plain reading, creating, updating or deleting. */
export const ACTIONS = ['read', 'list', 'create', 'update', 'delete', 'act'] as const
export type Action = (typeof ACTIONS)[number]

/**
 * What a query asks for. `add` and `set` may be done by creating or by updating. `unknownAct` is an `act` whose verb the
 * APIs do not use, and `none` means that the query has no verb.
 */
export type Intent = Action | 'search' | 'add' | 'set' | 'unknownAct' | 'none'

export interface Verb {
  intent: Intent
  /** It says no more than its intent, so an operation need not use the same word. */
  isGeneric: boolean
}

const GENERIC: [Intent, string][] = [
  ['read', 'get fetch retrieve read show view display return see describe print inspect give provide obtain tell info'],
  ['list', 'list enumerate browse ls sum tally summarize summarise plot'],
  ['create', 'create make new post provision'],
  ['add', 'add insert put append'],
  ['update', 'update edit modify change patch alter amend adjust'],
  ['set', 'set configure upsert'],
  ['delete', 'delete remove destroy drop rm del'],
]

const SPECIFIC: [Intent, string][] = [
  ['read', 'download check export preview monitor tail compare track'],
  ['list', 'count aggregate'],
  ['search', 'search find lookup look query filter locate'],
  [
    'create',
    `send upload register submit invite generate open start launch schedule book place buy purchase write compose issue
     spin deploy import publish build request run allocate reserve resend push`,
  ],
  ['add', 'attach assign grant save follow subscribe link join enroll store install associate'],
  [
    'update',
    `rename replace move mark enable disable toggle turn switch increase decrease raise lower reduce extend fix correct
     reschedule reopen close overwrite resize scale upgrade downgrade reassign activate deactivate annotate reset`,
  ],
  [
    'delete',
    `cancel revoke clear purge unfollow unsubscribe unassign unlink detach discard erase wipe terminate kick leave unwatch
     unshare unpin unstar unlike unregister deregister uninstall disassociate`,
  ],
  [
    'act',
    `apply approve reject accept decline merge archive restore undelete recover restart reboot stop pause resume retry rerun
     trigger execute invoke sync refresh rotate renew verify validate confirm lock unlock block unblock ban mute unmute
     suspend freeze pay ship refund capture transfer copy duplicate clone convert share forward reply play skip undo rollback
     revert complete finalize finish void dismiss resolve promote migrate notify remind allow connect disconnect
     scan prevent protect acknowledge authenticate`,
  ],
]

const listVerbs = (lists: [Intent, string][], isGeneric: boolean): [string, Verb][] =>
  lists.flatMap(([intent, words]) =>
    [...toWordSet(words)].map((word): [string, Verb] => [toTerm(word), { intent, isGeneric }]),
  )

const VERBS = new Map([...listVerbs(SPECIFIC, false), ...listVerbs(GENERIC, true)])

export const getVerb = (term: string): Verb | undefined => VERBS.get(term)

export const isGenericVerb = (term: string): boolean => VERBS.get(term)?.isGeneric === true

export const isWriting = (intent: Intent): boolean =>
  intent !== 'read' && intent !== 'list' && intent !== 'search' && intent !== 'none'
