import {
  type Customer,
  carrier,
  categoryId,
  type Order,
  type Product,
  type Shop,
  segment,
  warehouseId,
} from './model.ts'
import { addNote, cancel, DAY_MS, pay, placeOrder, refund, ship, toIsoTime } from './trade.ts'

const CUSTOMERS = 800
const ORDERS = 5000
const START = Date.UTC(2025, 0, 1)
const END = Date.UTC(2026, 0, 1)

const INDUSTRIES = ['Studio', 'Logistics', 'Labs', 'Consulting', 'Academy', 'Works', 'Media', 'Clinic']
const CITIES = {
  Berlin: 'DE',
  Munich: 'DE',
  Cologne: 'DE',
  Paris: 'FR',
  Nantes: 'FR',
  Madrid: 'ES',
  Turin: 'IT',
  Utrecht: 'NL',
  Vienna: 'AT',
  Dublin: 'IE',
}
const PRODUCT_LINES = ['Basic', 'Compact', 'Classic', 'Eco', 'Plus', 'Studio', 'Pro', 'Prime']
const RANGES = {
  desks: { prefix: 'DSK', cents: 24_000, things: ['Standing Desk', 'Corner Desk', 'Meeting Table', 'Side Table'] },
  chairs: { prefix: 'CHR', cents: 14_000, things: ['Task Chair', 'Stool', 'Visitor Chair', 'Armchair'] },
  lighting: { prefix: 'LGT', cents: 4500, things: ['Desk Lamp', 'Floor Lamp', 'Ceiling Panel', 'Clip Light'] },
  storage: { prefix: 'STO', cents: 8000, things: ['Filing Cabinet', 'Shelf', 'Locker', 'Drawer Unit'] },
  stationery: { prefix: 'STA', cents: 700, things: ['Notebook', 'Pen Set', 'Stapler', 'Printer Paper'] },
  electronics: { prefix: 'ELC', cents: 9000, things: ['Monitor', 'Keyboard', 'Headset', 'Webcam'] },
}
const REVIEWS = ['Broke within a week.', 'Flimsier than it looks.', 'Does the job.', 'Good value.', 'We ordered more.']
const NOTES = ['Deliver to the back entrance.', 'Asked for a copy of the invoice.', 'Call before delivery.']

/** Generates the same numbers on every start, so that examples always have the same results. */
function createRng() {
  let state = 20_250_101
  const next = (): number => {
    state = (state * 48_271) % 2_147_483_647
    return state / 2_147_483_647
  }
  /** A `skew` above 1 favours the start of the list. */
  const pick = <T>(list: readonly T[], skew = 1): T => list[Math.floor(next() ** skew * list.length)] as T
  return { next, pick, between: (low: number, high: number): number => low + Math.floor(next() * (high - low + 1)) }
}

type Rng = ReturnType<typeof createRng>

function createCustomer(id: number, rng: Rng): Customer {
  const [city, country] = rng.pick(Object.entries(CITIES))
  return {
    id,
    name: `${city} ${rng.pick(INDUSTRIES)} ${id}`,
    email: `customer${id}@example.com`,
    segment: rng.pick(segment.options, 1.4),
    address: {
      line1: `${rng.between(1, 180)} Example Street`,
      city,
      postal_code: String(rng.between(10_000, 99_999)),
      country,
    },
    tags: rng.next() < 0.1 ? ['key-account'] : [],
    created_at: toIsoTime(START - (CUSTOMERS + 1 - id) * DAY_MS),
  }
}

function createProducts(rng: Rng): Product[] {
  return categoryId.options.flatMap((category) => {
    const { prefix, cents, things } = RANGES[category]
    const models = things.flatMap((thing) => PRODUCT_LINES.map((line, grade) => ({ thing, line, grade })))
    return models.map(({ thing, line, grade }, index) => ({
      sku: `${prefix}-${String(index + 1).padStart(3, '0')}`,
      name: `${line} ${thing}`,
      category,
      price_cents: Math.ceil((cents * (0.6 + grade * 0.15 + rng.next() * 0.3)) / 100) * 100 - 1,
      description: `The ${thing.toLowerCase()} of our ${line} line, with a ${1 + (grade >> 1)}-year warranty.`,
      active: index % 16 !== 15,
    }))
  })
}

/** Simulates what happens to an order up to the end of the year: payment, shipping, refund and review. */
function simulateOrder(shop: Shop, order: Order, placed: number, rng: Rng): void {
  const roll = rng.next()
  const shipped = placed + 2 * DAY_MS
  if (roll < 0.05) addNote(shop, order, rng.pick(NOTES), placed)
  if (roll < 0.02) return
  if (roll > 0.04) pay(order, placed + rng.between(1, 30) * 60_000)
  if (roll < 0.07) cancel(shop, order, placed + 3_600_000)
  if (order.status !== 'paid' || shipped > END) return
  const delivery = { carrier: rng.pick(carrier.options, 1.5), warehouse_id: rng.pick(warehouseId.options) }
  const shipment = ship(shop, order, delivery, shipped)
  const promised = Date.parse(shipment.estimated_delivery_at)
  const isLate = rng.next() < (shipment.carrier === 'freight' ? 0.3 : 0.1)
  const delivered = promised + rng.next() * DAY_MS * (isLate ? 6 : -1)
  if (delivered > END) {
    if (promised < END) shipment.status = 'delayed'
    return
  }
  order.status = shipment.status = 'delivered'
  shipment.delivered_at = toIsoTime(delivered)
  const item = rng.pick(order.items)
  const isUnhappy = rng.next() < (isLate ? 0.2 : 0.05)
  if (isUnhappy) {
    const reason = isLate ? 'late' : rng.pick(['damaged', 'wrong_item', 'changed_mind'] as const, 1.5)
    refund(shop, order, { amount_cents: Math.min(item.total_cents, order.total_cents), reason }, delivered)
  }
  if (rng.next() > 0.3) return
  const rating = isUnhappy ? rng.between(1, 2) : rng.between(3, 5)
  const review = { sku: item.sku, customer_id: order.customer_id, rating, text: REVIEWS[rating - 1] ?? '' }
  shop.reviews.push({ id: shop.reviews.length + 1, ...review, created_at: shipment.delivered_at })
}

/** Creates a shop with a year of orders. */
export function seedShop(): Shop {
  const rng = createRng()
  const products = createProducts(rng)
  const shop: Shop = {
    customers: Array.from({ length: CUSTOMERS }, (_, index) => createCustomer(index + 1, rng)),
    products,
    stock: products.flatMap(({ sku }) =>
      warehouseId.options.map((warehouse_id) => ({
        sku,
        warehouse_id,
        on_hand: rng.between(0, 300),
        reorder_point: 20,
      })),
    ),
    coupons: Object.entries({ WELCOME10: 10, LOYAL15: 15, BULK20: 20 }).map(([code, percent_off]) => ({
      code,
      percent_off,
      times_used: 0,
    })),
    orders: [],
    shipments: [],
    refunds: [],
    notes: [],
    reviews: [],
    images: new Map(),
  }
  for (let index = 0; index < ORDERS; index++) {
    // Orders become more frequent through the year.
    const placed = START + ((index + rng.next()) / ORDERS) ** 0.8 * (END - START - DAY_MS / 4)
    const chosen = new Set(Array.from({ length: rng.between(1, 4) }, () => rng.pick(products)))
    const lines = [...chosen].map((product) => ({
      product,
      quantity: rng.between(1, product.price_cents < 2000 ? 20 : 3),
    }))
    const coupon = rng.next() < 0.15 ? rng.pick(shop.coupons, 2) : undefined
    const order = placeOrder(shop, { customer: rng.pick(shop.customers, 1.8), lines, coupon }, placed)
    simulateOrder(shop, order, placed, rng)
  }
  for (const rows of [shop.refunds, shop.reviews]) rows.sort((a, b) => (a.created_at < b.created_at ? -1 : 1))
  return shop
}
