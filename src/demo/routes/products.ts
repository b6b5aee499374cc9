import { z } from 'zod'
import { filterByFields, filterByName } from '../filters.ts'
import { type Call, created, find, HttpError, parseBody, parseForm, parseQuery, type Routes, remove } from '../http.ts'
import { categoryId, type Product, productFields, type Shop, type WarehouseId, warehouseId } from '../model.ts'
import { withNextUrl, withOffset } from '../paging.ts'
import { WAREHOUSES } from '../trade.ts'

const newProduct = productFields.partial({ description: true, active: true })
const newAdjustment = z.strictObject({ sku: z.string(), warehouse_id: warehouseId, change: z.int() })

const findProduct = ({ shop, id }: Call): Product => find(shop.products, 'sku', id, 'product')

const ORDERINGS = {
  sku: (a: Product, b: Product) => (a.sku < b.sku ? -1 : 1),
  price: (a: Product, b: Product) => a.price_cents - b.price_cents,
  '-price': (a: Product, b: Product) => b.price_cents - a.price_cents,
}

function placeholderImage(sku: string): { type: string; bytes: Uint8Array } {
  const svg = `<svg xmlns="http://www.w3.org/2000/svg" width="240" height="160"><rect width="240" height="160" fill="#dde5ee"/><text x="120" y="88" text-anchor="middle" font-size="24">${sku}</text></svg>`
  return { type: 'image/svg+xml', bytes: Buffer.from(svg) }
}

type StockChange = { sku: string; change: number }

/** Makes all the changes or none, and returns the new stock levels. */
export function changeStock(shop: Shop, warehouse: WarehouseId, changes: StockChange[]): Shop['stock'] {
  const here = shop.stock.filter(({ warehouse_id }) => warehouse_id === warehouse)
  const after = new Map<Shop['stock'][number], number>()
  for (const { sku, change } of changes) {
    const level = find(here, 'sku', sku, 'product', 422)
    const units = (after.get(level) ?? level.on_hand) + change
    if (units < 0) throw new HttpError(409, `The ${warehouse} warehouse has only ${level.on_hand} of ${sku}.`)
    after.set(level, units)
  }
  return [...after].map(([level, on_hand]) => Object.assign(level, { on_hand }))
}

export const productRoutes: Routes = {
  'GET /products'(call) {
    const { sort = 'sku' } = parseQuery(call, { sort: z.enum(['sku', 'price', '-price']) })
    const rows = filterByFields(call, call.shop.products, { category: categoryId, active: z.stringbool() })
    return withOffset(call, filterByName(call, rows).sort(ORDERINGS[sort]))
  },
  async 'POST /products'(call) {
    const { products, stock } = call.shop
    const { description = '', active = true, ...given } = await parseBody(call, newProduct)
    const { sku } = given
    if (products.some((product) => product.sku === sku)) throw new HttpError(409, `The SKU ${sku} is taken.`)
    products.push({ ...given, description, active })
    stock.push(...warehouseId.options.map((warehouse_id) => ({ sku, warehouse_id, on_hand: 0, reorder_point: 0 })))
    return created(products.at(-1))
  },
  'GET /products/{id}': findProduct,
  'PATCH /products/{id}': async (call) =>
    Object.assign(findProduct(call), await parseBody(call, productFields.omit({ sku: true }).partial())),
  'GET /products/{id}/image'(call) {
    const { sku } = findProduct(call)
    const { type, bytes } = call.shop.images.get(sku) ?? placeholderImage(sku)
    return new Response(bytes, { headers: { 'content-type': type } })
  },
  async 'PUT /products/{id}/image'(call) {
    const { sku } = findProduct(call)
    const { file } = await parseForm(call)
    if (!(file instanceof Blob)) throw new HttpError(422, 'file: expected a file')
    call.shop.images.set(sku, { type: file.type, bytes: new Uint8Array(await file.arrayBuffer()) })
    return new Response(null, { status: 204 })
  },
  'GET /categories': ({ shop }) =>
    categoryId.options.map((id) => ({
      id,
      name: id.charAt(0).toUpperCase() + id.slice(1),
      product_count: shop.products.filter(({ category }) => category === id).length,
    })),
  'GET /warehouses': () => Object.entries(WAREHOUSES).map(([id, place]) => ({ id, ...place })),
  'GET /inventory'(call) {
    const { low } = parseQuery(call, { low: z.stringbool() })
    const rows = filterByFields(call, call.shop.stock, { sku: z.string(), warehouse_id: warehouseId })
    const levels = rows.filter((level) => low === undefined || low === level.on_hand < level.reorder_point)
    return withOffset(call, levels)
  },
  async 'POST /inventory/adjustments'(call) {
    const adjustment = await parseBody(call, newAdjustment)
    return changeStock(call.shop, adjustment.warehouse_id, [adjustment])[0]
  },
  'GET /reviews'(call) {
    const { max_rating = 5 } = parseQuery(call, { max_rating: z.coerce.number().int().min(1).max(5) })
    const rows = filterByFields(call, call.shop.reviews, { sku: z.string() })
    return withNextUrl(call, rows.filter(({ rating }) => rating <= max_rating).reverse())
  },
  'DELETE /reviews/{id}': ({ shop, id }) => remove(shop.reviews, find(shop.reviews, 'id', id, 'review')),
}
