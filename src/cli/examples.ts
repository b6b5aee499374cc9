const examples = (...lines: string[]): string => `\nExamples:\n${lines.map((line) => `  ${line}`).join('\n')}`

/** The text that ends each command's help. */
export const EXAMPLES: Record<string, string> = {
  keyhole: `${examples(
    'keyhole search "refund an order" --demo',
    `keyhole run -e "(await shop.paginate('/orders')).length" --demo`,
    'keyhole init ./openapi.yaml',
    'keyhole serve --spec ./openapi.yaml --header "Authorization: Bearer $TOKEN"',
  )}\n\nThe options work with every command; those that name an API, --base-url and --header can be repeated.
The exit status is 0 when done, 1 when the work failed, and 2 for wrong usage or configuration.
KEYHOLE_HOME moves the cache, the store and the audit log to one folder.`,
  serve: examples(
    'keyhole serve --spec ./openapi.yaml',
    'keyhole serve --spec crm=./crm.json --spec billing=./billing.yaml --writes deny',
    'keyhole serve --mcp "notes=npx -y some-server" --graphql board=https://api.example.com/graphql',
    'keyhole serve --config ./keyhole.yaml --http 8080',
  ),
  search: examples(
    'keyhole search --demo',
    'keyhole search orders of a customer --demo',
    'keyhole search "give money back" --also "create refund" --also "reverse payment" --demo',
    'keyhole search "POST /refunds" --demo',
  ),
  run: examples(
    `keyhole run -e "shop.get('/store')" --demo`,
    `keyhole run -e "shop.post('/orders/{orderId}/notes', { params: { orderId: 1001 }, body: { text: 'Hi' } })" --demo`,
    'keyhole run ./tidy-up.ts --dry-run',
    'keyhole run - --html sales.html < sales.js',
  ),
  approve: examples('keyhole approve', 'keyhole approve RUN', 'keyhole approve RUN --yes && keyhole run --resume RUN'),
  check: examples('keyhole check', 'keyhole check --call', 'keyhole check --spec ./openapi.yaml --json'),
  init: examples(
    'keyhole init ./openapi.yaml',
    'keyhole init billing=https://api.example.com --token-env BILLING_TOKEN',
    'keyhole init --from .mcp.json',
    'keyhole init --kubeconfig',
  ),
  plugin: examples('keyhole plugin ./billing-plugin'),
  types: examples('keyhole types > recipes/keyhole.d.ts'),
  login: examples('keyhole login github'),
  report: examples('keyhole report', 'keyhole report --json'),
  demo: examples('keyhole demo', 'keyhole demo --http 8080'),
}
