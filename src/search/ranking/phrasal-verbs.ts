import type { Token } from './tokens.ts'

/** A plain verb > the phrases that mean it, though their own verb means something else. */
const PHRASES = `
cancel > call off, back out; submit > hand in, send in; stop > hang up, break off, shut off, leave off
return > give back, send back, hand back, take back; restore > bring back, put back, get back, win back
transfer > hand over, hand off, pass over; forward > pass on, pass along; reject > turn down, turn away; approve > sign off, wave through
remove > throw out, throw away, weed out, strip out, pull down; purge > clear out, wipe out, empty out, flush out
connect > hook up, wire up, plug in; block > lock out, shut out, keep out; revoke > cut off, take away; suspend > put on hold, put to sleep
complete > wrap up, close out, finish off, tick off, check off; postpone > put off, push back, hold off; resume > carry on, wake up
send > send out, send off, fire off, push out; show > pull up, bring up, look over, look at; create > put together, draw up, stand up
start > fire up, boot up, power up, start up; increase > bump up, turn up; reduce > cut down, cut back, dial down; replace > swap out, switch out`

const FURTHEST_PARTICLE = 5

const MEANINGS = PHRASES.split(/[;\n]/).flatMap((entry) => {
  const [meaning = '', phrases] = entry.split('>')
  return (phrases?.split(',') ?? []).map((phrase) => {
    const [verb = '', ...particles] = phrase.trim().split(' ')
    return { verb, particles, meaning: meaning.trim() }
  })
})

/** In "call the meeting off", `call` means cancel. The words stay, since an API may use them too. */
export function asPhrasalVerb(tokens: Token[], texts: string[]): Token[] | undefined {
  for (const { verb, particles, meaning } of MEANINGS) {
    if (verb !== texts[0]) continue
    const at = texts.findIndex((_, start) => particles.every((particle, i) => texts[start + i] === particle))
    // Further on, "in" and its kin more often start a place: "send a message in a channel".
    const furthest = /^(?:in|on|at)$/.test(particles.join(' ')) ? 1 : FURTHEST_PARTICLE
    if (at > 0 && at <= furthest) return tokens.with(0, { text: verb, meaning })
  }
  return undefined
}
