/** The words by which an operation's name and description show whether it changes state. */

const toSet = (words: string): Set<string> => new Set(words.split(/\s+/))

/** These are hardly ever nouns, so one in a path is enough to mark a write. */
export const PLAIN_VERBS = toSet(`delete remove destroy erase purge revoke invalidate logout logoff signout unsubscribe
  deactivate activate disable enable reboot restart shutdown poweroff terminate kill abort cancel reset regenerate
  rotate uninstall unregister deregister deprovision deauthorize disconnect detach unlink unassign unblock unlock
  unfollow unpublish undelete unarchive disassociate approve reject suspend exec portforward`)

/** These also describe mere computations, so the summary or description must mention a change too. */
export const USUAL_VERBS = toSet(`create add insert put set update modify rename move replace save send resend publish
  submit start stop pause resume execute trigger attach associate assign register subscribe install deploy apply accept
  decline confirm invite kick unmute restore toggle increment decrement increase decrease renew allocate promote
  withdraw redeem provision rebuild resize configure untag`)

/** These are just as often nouns or adjectives, so the summary or description must start with the same verb. */
export const NOUN_LIKE_VERBS = toSet(`post change copy clone upload launch grant join leave ban block lock mute follow
  archive rollback failover clear flush empty open close push share mark refresh retry release purchase buy pay refund
  transfer vote import merge sync swap tag turn switch complete connect`)

export const READ_VERBS = toSet(`get list read fetch retrieve return show view display describe find search query look
  lookup check verify validate test count download export watch preview estimate calculate compute obtain provide give
  inspect browse determine report poll select simulate decode detect echo is has can`)

/** A name that ends in one of these, such as `delete-status`, is about a change and does not make it. */
export const REPORT_NOUNS = toSet(`status state history log info information detail result progress preview
  eligibility option reason request list count setting policy job task operation summary report url link form schema
  fee cost price`)

/** These mark a GET that opens a connection through which commands can be sent. */
export const TUNNELS = toSet('exec attach portforward proxy')

/** The few verbs that make a POST a read. `query` is not one, since a query language can often write. */
export const FETCH_VERBS = toSet('get list search find retrieve describe lookup')

/** Beside the write verbs, these suggest that a POST has an effect, costs money or hands out a credential. */
export const RISKY_WORDS = toSet(`generate write upsert mark consume acquire reserve claim acknowledge queue dequeue pop
  initiate launch run charge bill billed credit purchase refresh import upload sync token secret password credential
  login session otp sas sql graphql cypher gremlin mutation command script next new sale sell`)

export function splitWords(text: string): string[] {
  const joined = text
    .replace(/(?<=[a-z\d])(?=[A-Z])/g, ' ')
    .toLowerCase()
    .replace(/\b(log|sign|shut|power|port)s?[\W_](out|off|down|forward)\b/g, '$1$2')
  return joined.match(/[a-z\d]+/g) ?? []
}

/** Returns the word and its possible stems without a plural or verb ending. */
export function listStems(word = ''): string[] {
  return [word, word.replace(/s$/, ''), word.replace(/es$/, ''), word.replace(/ies$/, 'y')]
}

export function mentionsChange(word: string): boolean {
  const stems = [...listStems(word), word.replace(/ed$/, ''), word.replace(/(?<=e)d$/, '')]
  return stems.some((stem) => RISKY_WORDS.has(stem) || PLAIN_VERBS.has(stem) || USUAL_VERBS.has(stem))
}
