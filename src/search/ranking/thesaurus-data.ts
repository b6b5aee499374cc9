// A general vocabulary of API words. It names no vendor. Entries end at a semicolon or at the end of a line.

/** Spellings of one thing. */
export const ABBREVIATIONS = `
repo, repository; org, organization, organisation; config, configuration, cfg, conf; auth, authentication
authz, authorization; app, application; env, environment; db, database; msg, message; usr, user; acct, account
addr, address; admin, administrator; attr, attribute; cert, certificate; cmd, command; ctx, context; dir, directory
doc, document; id, identifier; img, image; info, information; num, number; param, parameter; pwd, passwd, password
pkg, package; perm, permission; pic, picture; pref, preference; prop, property; qty, quantity; ref, reference
req, request; spec, specification; stat, statistic; svc, service; sync, synchronize; tx, txn, transaction
var, variable; ver, version; vol, volume; ns, namespace; k8s, kubernetes; max, maximum; min, minimum; temp, temporary
sub, subscription; cust, customer; proj, project; notif, notification; desc, description; dept, department
exec, execute; calc, calculate; geo, geographic; lang, language; lib, library; mgmt, management; appt, appointment
dest, destination; src, source; dep, dependency; cred, credential; vuln, vulnerability; postgres, postgresql, pg
catalog, catalogue; license, licence; color, colour; favorite, favourite; center, centre; fulfillment, fulfilment
pr, pull request; mr, merge request; vm, virtual machine; lb, load balancer; kv, key value; po, purchase order
2fa, mfa, tfa, two factor, multi factor; sso, single sign on; pat, personal access token; dm, direct message
os, operating system; ca, certificate authority; csr, certificate signing request; acl, access control list
ooo, out of office; dnd, do not disturb; tz, timezone, time zone; fx, exchange rate; otp, one time password
cdn, content delivery network; vpc, virtual private cloud; waf, web application firewall; idp, identity provider
ttl, time to live; pw, password; vhost, virtual host; faq, frequently asked question; sla, service level agreement
meta, metadata; perf, performance; prod, production; dev, development; repl, replica; sched, schedule; inv, invoice
authorize, authorise; analyze, analyse; canceled, cancelled; behavior, behaviour; enroll, enrol; dialog, dialogue
tts, text to speech; pto, time off; login, signin, log in, sign in; logout, signout, log out, sign out`

/** Words that can stand for each other. */
export const SYNONYMS = `
user, member, person; customer, client, buyer; employee, staff, worker; organization, company, business
team, group; workspace, team, tenant; owner, author, creator; attend, attendee, participant, guest; vendor, supplier, merchant, seller
email, mail; message, mail; channel, room, conversation; chat, conversation; thread, conversation; comment, note, remark
reply, answer, respond, response; notification, alert; alarm, alert; webhook, hook, callback; meeting, event, appointment
booking, reservation, appointment; book, reserve; task, todo, to do; ticket, issue, case; label, tag; category, genre, kind, type
file, document; folder, directory; photo, picture, image, avatar; song, track; singer, artist, musician, band; video, movie, film, clip
article, post, story; trash, bin, recycle; attachment, file; sheet, spreadsheet, worksheet; row, record; column, field
invoice, bill; payment, charge; product, item, sku; price, cost, pricing, rate; plan, tier; coupon, discount, voucher, promotion
cart, basket; order, purchase; shipment, delivery, parcel, shipping; inventory, stock; dispute, chargeback; money, fund; shop, store
server, instance, machine, host, vm; disk, volume; backup, snapshot; domain, zone, hostname; site, website; url, link, uri
tls, ssl; region, location, datacenter; job, task, run; pipeline, workflow; version, revision; release, version; error, failure, fault
setting, configuration, preference, option; policy, rule; permission, access, privilege, right; secret, credential; token, key
status, state; metric, statistic, analytics, insight; usage, consumption, utilization; quota, limit; log, history, activity
history, changelog, timeline; detail, information; summary, overview; count, total; change, diff, delta; property, attribute, field
search, find, lookup, look up, query; start, begin, launch, initiate, open; stop, halt, end, terminate; stop, cancel; restart, reboot; pause, suspend; resume, continue
enable, activate, turn on, switch on; disable, deactivate, turn off, switch off; cancel, abort, void; copy, duplicate, clone
restore, recover, undelete; rollback, roll back, revert, undo; verify, validate, check, test; approve, accept; reject, decline, deny
run, execute, trigger, invoke, dispatch; retry, rerun; send, post, submit; upload, import; download, export; purge, clear, flush, empty
attach, mount; detach, unmount; link, connect, associate; unlink, disconnect; block, ban; kick, remove; move, transfer; resize, scale
register, registration, registrant, signup, sign up, enroll, enrollment; subscribe, follow, watch; unsubscribe, unfollow; favorite, favourite, star, like, bookmark; mute, snooze, silence
finish, complete, finalize; calculate, compute, estimate, work out; renew, refresh, rotate, regenerate; prune, cleanup, clean up
latest, recent, newest, last; next, upcoming; current, active; suggest, recommend; similar, related; bulk, batch; shutdown, shut down, poweroff, power off, turn off
backup, back up, snapshot; login, log in, sign in, authenticate; unpaid, outstanding, overdue; free, available, unused, vacant
repost, reshare, reblog; unblock, unban; suspend, ban; disable, inactive; leave, quit, exit; reorder, sort, rearrange; edit, revise
topic, thread, discussion; tag, hashtag; bio, biography; expense, spending; goal, objective, target; sprint, iteration, cycle
reminder, remind; draft, unpublished; template, blueprint; plugin, extension, addon, integration; bucket, container; queue, backlog
subnet, prefix, cidr; position, location, coordinate; vehicle, car, truck; driver, courier; invoice, billing; convert, transform`

/** What people say > what APIs tend to call it. */
export const BROADER = `
someone, somebody, everyone, anyone, who, colleague, teammate, coworker, employee, staff, hire > user, member
subscriber > subscription, member, customer; contact, recipient > member, user; shopper, payer, guest > customer; boss > manager
user > account, profile; profile > user, me; account > user; organization, company > team, account, tenant; site > zone, domain
email, inbox, sms, text > message; inbox > mail; message > chat; bug, defect > issue; call > meeting, invoke; row, record, entry > item; supplier, vendor, customer > contact; dump > export; calendar > event; music > track
document, doc > drive, item; file > content, item, asset, blob, object; library > saved, drive; report > statistic, analytics
money, fund, owe, credit > balance; spend, spent, expense > cost, usage, billing; bill, receipt > billing, invoice; pay > payment, charge
revenue, sale, income, turnover, sold > order, payment, charge, invoice
money back, reimburse, repay > refund; withdraw, cash out, bank > payout, transfer; buy > order, purchase; vat, gst > tax; card > payment
plan > subscription, price; recurring, membership > subscription; hold > authorization, capture; collect > capture, charge; kyc > identity, verification
server, vm, machine > node, compute; worker > node; type, flavor > size; storage, space > disk, quota, usage; static > reserved, floating
dns > domain, record, zone; tls, ssl, https > certificate, tls, ssl; cpu, memory, bandwidth, traffic, latency > metric, statistic, usage
block, allow, whitelist, blacklist, allowlist, blocklist, restrict > firewall, rule, access; captcha > challenge
login, log in, sign in > auth, session, access; password > credential; access > collaborator, role; admin > role
share > permission, collaboration, collaborator, invite; invite > invitation, member; join > member, membership; member > membership
permission, allowed, user can, can i > access, authorization, role; who am i, whoami > me, identity, user; online, offline, away > presence, status
notify, notified > alert, notification, subscription, watch; every minute, every hour, every day, every night, every week, every month, hourly, daily, nightly, weekly, cron, periodically > schedule
out of office, away > vacation, absence; time off, vacation, holiday > leave, absence; rename > name, title; reopen, close > state, status
close > archive; assign > assignee; approve, reject, deny, decline > review, approval; forward, redirect > route, routing, rule; release > deployment; redeploy > deployment
bigger, larger, smaller, grow, shrink > resize, scale; reinstall > rebuild; copy > snapshot, backup; command, shell, terminal, bash, interactive > exec, attach, console; output > log
work, working, valid, healthy, alive > verify, health, status, test; track > delta; preview > upcoming, draft; favorite > top, saved
how many > count, total; how much > balance, cost, usage, price; freeze > suspend, lock, status; resume, play > start, playback
transcribe, recording > audio, transcription; aloud, speak, voice > speech, audio; vector > embedding; draw > generate, image
harmful, abusive, toxic > moderation; emoji > reaction; modal, dialog, popup > view; language > locale, translation; address > location
is in, are in, inside, content > item, child, member, content; belong, part of > member, membership, identity
size, capacity > quota, plan; expire, expiry > expiration, ttl; deadline > due; done, finished > complete, status, transition
hide, private, public > visibility; unread, seen > read; alias, nickname > name; wrong, mistake, typo > edit, update
patient, student, applicant > person, user; candidate > applicant; job, vacancy > opening, posting; salary, wage > payroll, compensation
lead, prospect > contact; deal > opportunity; course, lesson > class; grade, mark > score; survey, questionnaire > form, poll
rating, feedback > review; newsletter > campaign, list; audience > list, segment; ad, advert > campaign; visitor, visit > traffic, session
ship > shipment, fulfillment; return > refund; warehouse > location, inventory; quote > estimate; wire > transfer, payment; wallet > balance, account
trip, journey, direction > route; nearby, near > location, search; coordinate > geocode; weather > forecast; sensor > device; phone, laptop > device
outage, downtime > incident; crash, exception > error, event; ci, build > pipeline, workflow; dashboard, chart, graph > report, metric
subtitle > caption; thumbnail, icon, logo > image; podcast > show, episode; like, upvote > vote, reaction, rate; changed, difference > diff; disconnect, unlink, detach > remove; friend > follower, contact; feed > timeline
contract, agreement > document, envelope; sign > signature; table > collection, sheet; cell > value, range; mention > search; who did > audit
branch > ref; rescan, reload, reindex, resync > refresh; reorder > move, position; handle > username; close > stop, end
correct, fix > edit; pdf > document, file; sale > discount; watched, viewed > played, seen; thumbnail > picture; replace > version
for later > bookmark; added > latest, new; movie, song, episode > item, media; admin > promote; incoming > inbound, received; outgoing > outbound, sent
 download > pdf, csv, content, raw; access > member, membership, permission, grant; grant > permission, role, member; prevent, forbid > protect, protection, lock, restrict, block
image, photo, picture, video, audio > media, attachment, asset, file; text message, text > sms; post > status, message; feed > activity, stream
history, audit, activity, happened > event, change, log; log, output > trace, event; reply > comment, thread; thumb, react > reaction, emoji, vote
several, multiple, at once, mass > batch, bulk; forgot, forgotten, lost > reset, recover; ownership > owner; watch, watching > subscription
card, credit card, debit card > payment, method; renew, extend > keepalive, refresh, heartbeat; how long, remaining > ttl, duration, expiry
accept, approve > authorize, confirm; hour, minute, timesheet > time, duration; domain > host, vhost; node > member; driver, courier, agent > worker, user
who am i, whoami > self, current; popular, trending, best > top, trend; top of, at the top, sticky, highlight > pin; temporary, temporarily > ephemeral, expire
ban, kick, mute > moderation; moderator, owner > role, admin; recurring, repeat, repeating > schedule, recurrence; remind > notification, notify
rename > update; move > parent, position; hand over, ownership > transfer, assign; duplicate > merge; wipe, erase > reset, purge; throttle > rate, limit
uptime, alive, reachable > health, ping, monitor; slow, speed > performance, latency; where is, whereabouts > location, position, tracking
busy, free > availability; slot, opening > availability; rsvp > accept, response, attendee; agenda > calendar, event
password, passphrase > secret; api key > token, credential; certificate > ssl, tls; signed in, logged in > session; log out, sign out, logout > session, revoke
expense, spend, spent, purchase, deposit > transaction; merchant, vendor > payee; payee, beneficiary > recipient, counterparty; statement > report, transaction
cheap, expensive, fee > price; trial > subscription; installment > schedule, plan; gift, promo > coupon, credit, promotion; seller, marketplace > account, transfer
readme, source code > file, content; note, memo > comment, description; checklist > task, item; subtask > task, child; wiki > page; blog > post, article
playlist > list; star > rating; rate > rating; forum > discussion; server > cluster; deploy, ship, roll out > deployment, release; rollback > deployment, revision
translate > translation, locale; spam, abuse, flag > report; opt out > unsubscribe, suppression; bounce > suppression; phone, mobile > number
in one go, lots of, all at once > batch, bulk; who changed > audit, event, log; or update > upsert; recycle bin, trash, bin > deleted
kid, pupil, learner > student; homework, essay, assignment > work, submission, assignment; parent > guardian; class > course; enrolled > student, member
shift, rota, on call > schedule, oncall; caller > contact, call; opening hour, business hour > schedule
broadcast > live, stream; seen, watched > history, view; suggest, suggestion > recommendation; rate > review, vote; signature > sign; real, genuine > validate, verify
give up, forgive, uncollectible > write, void, cancel; top up > fund, credit, add; would be, would cost, dry run > preview, estimate, simulate; whether, would > simulate, check
leaked, compromised, stolen > reset, rotate, revoke, regenerate; silence, quiet > maintenance, suppress; collect > pickup
earlier, previous, older > version, history; undelete > deleted; finished, ready, progress > status, pending, operation; stuck, hung > status, cancel
person, someone > membership; sequence, drip > campaign, cadence, automation; extend, prolong > renew; hash > digest
oidc > openid; parse, extract > recognize, parse; original > master, source
encrypt, encrypted > encryption; retain, keep > retention; expire, old, age > lifecycle, retention; public, anyone > acl, policy; version, old version > versioning
stock, in stock > inventory, quantity; variant, size > option; cart > checkout; tax, duty > rate; payslip, paycheck > payroll; hire, onboard > employee
sick, absent > leave, absence; interview > candidate, application; resume, cv > application, attachment; manager, report to > hierarchy
wifi, wireless > ssid, network; router, switch > device; port > interface; firmware > upgrade, version; reachable > connectivity
vulnerable, cve, flaw > vulnerability, issue; ignore, false positive > dismiss, suppress; scan > test, analysis; library > dependency, package
threshold, goes above, exceed > alarm, alert; graph, chart > metric, visualization; data source > database, connection, dataset; sql > query
cheque > check; bank account > account, external; freeze > disable; limit, cap > quota, restriction; receipt > attachment, file
upload > put; load > import; nudge, chase > remind, resend; contest > dispute; pretend, fake, sandbox > simulate, simulation, test; outlier, unusual > anomaly
thumb up, thumb down > rate, like; wipe, empty > truncate; dismiss > ignore; choice, dropdown > option; offensive, inappropriate > flag, abuse, moderation`
