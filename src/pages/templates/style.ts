import { html } from '../html.ts'

export const STYLE = html`
:root {
  color-scheme: light dark;
  --page: #f5f6f8; --card: #fff; --well: #f3f4f7; --line: #dadde3; --text: #191c22; --quiet: #596170;
  --accent: #2456d6; --on-accent: #fff; --good: #17693a; --bad: #b3261e; --warn: #835400;
}
@media (prefers-color-scheme: dark) {
  :root {
    --page: #111317; --card: #1b1e24; --well: #13161b; --line: #343944; --text: #e8eaee; --quiet: #a0a8b6;
    --accent: #8fb0ff; --on-accent: #0d1630; --good: #72d49a; --bad: #ff958c; --warn: #f0c064;
  }
}
* { box-sizing: border-box; }
body {
  max-width: 46rem; margin: 0 auto; padding: 0 1rem 3rem; background: var(--page); color: var(--text);
  font: 1rem/1.5 system-ui, sans-serif; overflow-wrap: anywhere; -webkit-text-size-adjust: 100%;
}
header, header form, .brand, .row { display: flex; align-items: center; gap: .6rem; }
header, .row { justify-content: space-between; }
header { min-height: 3.75rem; margin-bottom: .75rem; color: var(--quiet); font-size: .875rem; }
.brand { flex: none; gap: .4rem; color: var(--text); font-size: 1rem; font-weight: 650; text-decoration: none; }
.brand svg { width: 1.4rem; fill: var(--accent); }
h1 { margin: 0 0 .25rem; font-size: 1.5rem; line-height: 1.25; }
h2 { margin: 1.75rem 0 .5rem; font-size: 1.05rem; }
h3 { margin: .9rem 0 .25rem; color: var(--quiet); font-size: .8rem; font-weight: 600; }
p { margin: .4rem 0; }
a { color: var(--accent); }
ul { margin: 0; padding: 0; list-style: none; }
li + li { margin-top: .75rem; padding-top: .75rem; border-top: 1px solid var(--line); }
code, pre, .method, mark { font-family: ui-monospace, Menlo, Consolas, monospace; font-size: .85rem; }
pre {
  max-height: 36rem; margin: 0; padding: .6rem .75rem; overflow: auto; border-radius: .4rem;
  background: var(--well); white-space: pre-wrap;
}
mark { padding: 0 .2em; border: 1px solid; border-radius: .25em; background: none; color: var(--warn); font-size: .8em; }
summary { padding: .6rem 0; color: var(--quiet); cursor: pointer; }
details pre { border: 1px solid var(--line); background: var(--card); }
.card { margin: 1rem 0; padding: 1rem; border: 1px solid var(--line); border-radius: .7rem; background: var(--card); }
h2 + .card { margin-top: 0; }
.card h2 { margin: 0; }
.card h3:first-child { margin-top: 0; }
.quiet { color: var(--quiet); }
.small { font-size: .875rem; }
.good { color: var(--good); }
.bad { color: var(--bad); }
.warn { color: var(--warn); }
.counts { display: grid; grid-template-columns: auto minmax(0, 1fr); column-gap: .75rem; }
.count { display: grid; grid-column: span 2; grid-template-columns: subgrid; }
.count > strong { font-size: 1.15rem; line-height: 1.35; text-align: right; white-space: nowrap; }
.count a { color: inherit; text-decoration: none; }
.count a:hover { text-decoration: underline; }
.count .path { display: inline; vertical-align: baseline; }
.scroll { margin-top: .75rem; overflow-x: auto; }
details .scroll, details > .card { margin-top: 0; }
table { width: 100%; border-collapse: collapse; font-size: .875rem; overflow-wrap: break-word; }
th, td { padding: .35rem .75rem .35rem 0; border-bottom: 1px solid var(--line); text-align: left; vertical-align: baseline; }
th { font-weight: 600; }
thead th { color: var(--quiet); font-size: .8rem; }
td code, .name, .value { max-width: 24rem; }
td code { display: inline-block; }
.number { width: 1%; text-align: right; }
.value { max-height: 9rem; overflow: auto; font-family: ui-monospace, Menlo, Consolas, monospace; font-size: .85rem; }
del { color: var(--quiet); }
.lines { white-space: pre-wrap; }
.notice { margin-top: 2rem; padding: 1.5rem; }
.target { margin: .6rem 0 0; }
li .target { margin: 0; }
.method { margin-right: .2rem; padding: .1rem .4rem; border: 1px solid; border-radius: .3rem; color: var(--warn); font-weight: 700; }
.method.bad { color: var(--bad); }
.path { display: inline-block; font-weight: 600; vertical-align: top; }
.actions { display: flex; flex-wrap: wrap; gap: .6rem; margin: 1.25rem 0 .6rem; }
label { display: block; margin-top: 1.25rem; }
button, .button, input, select { min-height: 2.75rem; padding: .55rem 1.1rem; border: 1px solid var(--line); border-radius: .5rem; background: var(--card); color: inherit; font: inherit; }
button, .button { font-weight: 600; text-align: center; text-decoration: none; cursor: pointer; }
button:hover, .button:hover { border-color: currentColor; }
input, select { width: 100%; margin-top: .3rem; padding-inline: .75rem; border-color: var(--quiet); }
:focus-visible { outline: 2px solid var(--accent); outline-offset: 2px; }
.primary { border-color: var(--accent); background: var(--accent); color: var(--on-accent); }
.row > :last-child, header button { flex: none; }
header button { padding: 0; border: 0; background: none; color: var(--accent); font-weight: 400; }
@media (max-width: 32rem) {
  .actions > * { flex: 1 0 100%; }
  td code, .name, .value { max-width: 13rem; }
}
`
