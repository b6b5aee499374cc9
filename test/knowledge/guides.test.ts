import path from 'node:path'
import fc from 'fast-check'
import { expect, test } from 'vitest'
import { parseGuide } from '../../dist/src/knowledge/guide.js'
import { loadKnowledge } from '../../dist/src/knowledge/load.js'
import { load } from './load.ts'

const GUIDE = `---
title: "Café billing"
tags: [money]
---
Read this first.

# Billing

<!-- not for agents
# nor this
-->
## Units ##

Amounts are in cents.

\`\`\`\`sh
# a comment

\`\`\`
\`\`\`\`

### Yen
No minor unit. #hashtag

Filters in C#
-------------
- a list
---
## Empty
`

test('splits at headings, but not at those in code, comments or front matter', () => {
  const { title, markdown, sections } = parseGuide('billing', GUIDE)
  expect(title).toBe('Café billing')
  expect(markdown).toBe(GUIDE.slice(GUIDE.indexOf('Read this')))
  expect(sections).toEqual([
    { heading: 'Café billing', text: 'Read this first.' },
    { heading: 'Units', text: 'Amounts are in cents.\n\n````sh\n# a comment\n\n```\n````' },
    { heading: 'Units › Yen', text: 'No minor unit. #hashtag' },
    { heading: 'Filters in C#', text: '- a list' },
  ])
})

test('text between two rules is no front matter, and a guide without a title has its name', () => {
  expect(parseGuide('notes', '---\nJust a remark.\n\n---\nMore.')).toMatchObject({
    title: 'notes',
    sections: [{ heading: 'notes', text: 'Just a remark.\n\nMore.' }],
  })
})

test('a long table is split between rows, each part with the header', () => {
  const rows = Array.from({ length: 200 }, (_, n) => `| E${n} | Something went wrong |`)
  const { sections } = parseGuide('codes', ['## Codes', '| Code | Meaning |', '|---|---|', ...rows].join('\n'))
  expect(sections.map(({ heading }) => heading)).toEqual([1, 2, 3, 4].map((part) => `Codes (${part}/4)`))
  expect(sections.map(({ text }) => text.split('\n')[0])).toEqual(Array(4).fill('| Code | Meaning |'))
  expect(sections.flatMap(({ text }) => text.split('\n').slice(2))).toEqual(rows)
})

test('long sections are split without losing a word', () => {
  const gap = fc.constantFrom(' ', ' ', ' ', '. ', '. ', '\n', '\n\n')
  const prose = fc.array(fc.tuple(fc.stringMatching(/^[a-z]{1,30}$/), gap), { minLength: 200, maxLength: 600 })
  const words = (text) => text.split(/\s+/).filter(Boolean)
  const property = fc.property(prose, (parts) => {
    const text = parts.flat().join('')
    const { sections } = parseGuide('long', text)
    expect(sections.flatMap((section) => words(section.text))).toEqual(words(text))
    expect(Math.max(...sections.map((section) => section.text.length))).toBeLessThanOrEqual(1600)
  })
  fc.assert(property, { seed: 7, numRuns: 30 })
})

test('reads guides however they were saved, and warns of those that it cannot use', async () => {
  const { guides, warnings, files, dir } = await load('guides', {
    'a.md': `\ufeff${GUIDE.replaceAll('\n', '\r\n')}`,
    'b.MD': Buffer.from(`\ufeff${GUIDE}`, 'utf16le'),
    'c.markdown': Buffer.from(GUIDE, 'latin1'),
    'empty.md': '\n',
    'huge.md': 'x'.repeat(5 * 2 ** 20),
    'more/d.md': GUIDE,
    'images/logo.png': '',
    '.hidden.md': GUIDE,
  })
  expect(guides).toEqual(['a', 'b', 'c'].map((name) => parseGuide(name, GUIDE)))
  expect(warnings).toEqual([
    'huge.md: left out, because it is larger than the limit of 4 MB',
    'more: guides in subfolders are not read',
    'empty.md: left out, because it has no text',
  ])
  expect(files.map((file) => path.relative(dir, file))).toEqual([
    '',
    'a.md',
    'b.MD',
    'c.markdown',
    'empty.md',
    'huge.md',
  ])
  await expect(loadKnowledge({ guides: path.join(dir, 'gone'), tools: [] })).rejects.toThrow(
    /^guides: .*gone does not exist$/,
  )
})

test.each([
  ['two comments on one line are left out', '<!-- one --> <!-- two -->\nText', [['g', 'Text']]],
  ['a no-break space may follow the hashes of a heading', '##\u00a0Units\nCents', [['Units', 'Cents']]],
  ['a list item in code does not close it', '```\n- ```\n# a\n```', [['g', '```\n- ```\n# a\n```']]],
  ['a table row above a rule is no heading', '| a | 1 |\n---', [['g', '| a | 1 |']]],
])('%s', (_, markdown, expected) => {
  expect(parseGuide('g', markdown).sections.map(({ heading, text }) => [heading, text])).toEqual(expected)
})
