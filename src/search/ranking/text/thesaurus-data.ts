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

/** What people say, and after the `>` what APIs tend to call it. */
export const RELATED = `
someone, somebody, everyone, anyone, who, colleague, teammate, coworker, employee, staff, hire > user, member
subscriber > subscription, member, customer; contact, recipient > member, user; shopper, payer, guest > customer; boss > manager
user > account, profile; profile > user, me; account > user; organization, company > team, account, tenant; handle > username
supplier, vendor, customer, lead, prospect > contact; friend > follower, contact; driver, courier, agent > worker, user
patient, student, applicant > person, user; candidate > applicant; kid, pupil, learner > student; parent > guardian
whoami, who am i > me, identity, user, self, current; online, offline, away > presence, status; moderator, owner, admin > role, admin
login, log in, sign in > auth, session, access; signed in, logged in > session; log out, sign out, logout > session, revoke
password, passphrase > credential, secret; api key > token, credential; forgot, forgotten, lost > reset, recover; oidc > openid
permission, allowed > access, authorization, role; access > collaborator, role, member, membership, permission, grant
share > permission, collaboration, collaborator, invite; grant > permission, role, member; invite > invitation, member
join, member, belong, person, someone > member, membership; ownership > owner, transfer, assign; hand over > transfer, assign
block, allow, whitelist, blacklist, allowlist, blocklist, restrict > firewall, rule, access; hide, private, public > visibility
prevent, forbid > protect, protection, lock, restrict, block; freeze > suspend, lock, status, disable; encrypt, encrypted > encryption
leaked, compromised, stolen > reset, rotate, revoke, regenerate; vulnerable, cve, flaw > vulnerability, issue
money, fund, owe, credit > balance; spend, spent, expense > cost, usage, billing; bill, receipt > billing, invoice
revenue, sale, income, turnover, sold > order, payment, charge, invoice; pay > payment, charge; buy > order, purchase
money back, reimburse, repay, return > refund; withdraw, cash out, bank > payout, transfer; wire > transfer, payment
vat, gst > tax; card, credit card, debit card > payment, method; plan > subscription, price; recurring, membership, trial > subscription
hold > authorization, capture; collect > capture, charge; kyc > identity, verification; wallet > balance, account; quote > estimate
expense, spend, spent, purchase, deposit > transaction; merchant, vendor > payee; payee, beneficiary > recipient, counterparty
statement > report, transaction; cheap, expensive, fee > price; installment > schedule, plan; gift, promo > coupon, credit, promotion
sale > discount; top up > fund, credit, add; cheque > check; contest > dispute; salary, wage, payslip, paycheck > payroll, compensation
ship > shipment, fulfillment; warehouse > location, inventory; stock > inventory, quantity; cart > checkout; variant > option
email, inbox, sms, text > message; inbox > mail; message > chat; text message, text > sms; post > status, message
notify, notified > alert, notification, subscription, watch; watch, watching > subscription; remind > notification, notify
reply > comment, thread; emoji, thumb, react > reaction, emoji, vote; like, upvote > vote, reaction, rate; sticky, highlight > pin
feed > timeline, activity, stream; forum > discussion; unread, seen > read; incoming > inbound, received; outgoing > outbound, sent
harmful, abusive, toxic, ban, kick, mute > moderation; offensive, inappropriate > flag, abuse, moderation; spam, abuse, flag > report
newsletter > campaign, list; audience > list, segment; ad, advert > campaign; opt out > unsubscribe, suppression; bounce > suppression
rating, feedback > review; star, rate > rating; rate > review, vote; survey, questionnaire > form, poll; phone, mobile > number
call > meeting, invoke; calendar > event; agenda > calendar, event; rsvp > accept, response, attendee; busy, free, slot, opening > availability
out of office, away > vacation, absence; time off, vacation, holiday, sick, absent > leave, absence; shift, rota, on call > schedule, oncall
hourly, daily, nightly, weekly, every hour, every day, every night, every week, every month, cron, periodically > schedule
recurring, repeat, repeating > schedule, recurrence; expire, expiry > expiration, ttl; deadline > due; hour, minute, timesheet > time, duration
document, doc > drive, item; file > content, item, asset, blob, object; pdf > document, file; contract, agreement > document
row, record, entry > item; table > collection, sheet; cell > value, range; inside, content > item, child, member, content
image, photo, picture, video, audio > media, attachment, asset, file; thumbnail, icon, logo > image, picture; subtitle > caption
music > track; podcast > show, episode; movie, song, episode > item, media; resume, play > start, playback; broadcast > live, stream
watched, viewed, seen > played, seen, history, view; favorite, favourite > starred, saved; library > saved; popular, trending, best > top, trend
transcribe, recording > audio, transcription; aloud, speak, voice > speech, audio; vector > embedding; language, translate > locale, translation
note, memo > comment, description; checklist > task, item; subtask > task, child; wiki > page; blog > post, article; bug, defect > issue
course, lesson > class; class > course; grade, mark > score; homework, essay, assignment > work, submission, assignment
job, vacancy > opening, posting; interview > candidate, application; resume, cv > application, attachment; hire, onboard > employee
deal > opportunity; trip, journey, direction > route; nearby, near > location, search; address > location; coordinate > geocode
whereabouts, where is > location, position, tracking; weather > forecast; sensor, phone, laptop, router, switch > device
server, vm, machine, worker > node, compute; server > cluster; type, flavor > size; storage, space > disk, quota, usage
site > zone, domain; dns > domain, record, zone; domain > host, vhost; tls, ssl, https, certificate > certificate, tls, ssl
forward, redirect > route, routing, rule; wifi, wireless > ssid, network; port > interface; firmware > upgrade, version
bigger, larger, smaller, grow, shrink > resize, scale; size, capacity > quota, plan; limit, cap > quota, restriction; throttle > rate, limit
command, shell, terminal, bash, interactive > exec, attach, console; ci, build > pipeline, workflow; branch > ref; hash > digest
deploy, redeploy, release, ship, roll out > deployment, release; rollback > deployment, revision; library > dependency, package
cpu, memory, bandwidth, traffic, latency > metric, statistic, usage; report > statistic, analytics; visitor, visit > traffic, session
dashboard, chart, graph > report, metric, visualization; slow, speed > performance, latency; outlier, unusual > anomaly
work, working, valid, healthy, alive > verify, health, status, test; uptime, alive, reachable > health, ping, monitor
outage, downtime > incident; crash, exception > error, event; threshold, exceed > alarm, alert; log, output > log, trace, event
history, audit, activity, happened > event, change, log; earlier, previous, older > version, history; changed, difference > diff
how many > count, total; how much > balance, cost, usage, price; how long, remaining > ttl, duration, expiry; retain, keep > retention
done, finished > complete, status, transition; finished, ready, progress, stuck > status, pending, operation
reopen, close > state, status; close > archive, stop, end; assign > assignee; approve, reject, deny, decline > review, approval
accept, approve > authorize, confirm; rename > name, title, update; alias, nickname > name; correct, fix, mistake, typo > edit, update
move > parent, position; reorder > move, position; copy > snapshot, backup; dump > export; load > import; sign > signature; signature > sign
disconnect, unlink, detach > remove; wipe, erase > reset, purge; wipe, empty > truncate; recycle bin, trash, bin, undelete > deleted
rescan, reload, reindex, resync > refresh; renew, extend > keepalive, refresh, heartbeat; extend, prolong > renew; reinstall > rebuild
ignore, false positive > dismiss, suppress; dismiss > ignore; silence, quiet > maintenance, suppress; nudge, chase > remind, resend
preview > upcoming, draft; dry run > preview, estimate, simulate; pretend, fake, sandbox > simulate, simulation, test
several, multiple, at once, mass > batch, bulk; temporary, temporarily > ephemeral, expire; suggest, suggestion > recommendation
download > pdf, csv, content, raw; scan > test, analysis; parse, extract > recognize, parse; choice, dropdown > option; sql > query`
