openapi: 3.1.0
info:
  title: Demo Shop
  version: 1.0.0
  description: >-
    A made-up shop that sells office furniture and supplies to companies. Its orders cover the year 2025.
    Money is in euro cents, and times are in UTC.
servers:
  - url: http://127.0.0.1:4820
security:
  - apiKey: []
tags:
  - { name: Store, description: The shop’s own settings. }
  - { name: Customers, description: The companies that buy. }
  - { name: Orders, description: "An order is pending, then paid, shipped and delivered, unless it is cancelled." }
  - { name: Shipments, description: Parcels and their tracking. }
  - { name: Refunds, description: Money given back. }
  - { name: Products, description: The catalog. }
  - { name: Inventory, description: Stock in the warehouses. }
  - { name: Reviews, description: What customers think of products. }
  - { name: Coupons, description: Discount codes. }

paths:
  /store:
    get:
      operationId: getStore
      tags: [Store]
      summary: Get the shop’s settings
      description: Its name, currency and tax rate, and the order value from which shipping is free.
      responses:
        "200":
          description: The settings.
          content:
            application/json:
              schema: { $ref: "#/components/schemas/Store" }
        "401": { $ref: "#/components/responses/Unauthorized" }

  /customers:
    get:
      operationId: listCustomers
      tags: [Customers]
      summary: List customers
      description: Oldest first. Look one up by `email`, or find them by name with `q`.
      parameters:
        - name: email
          in: query
          description: The exact address, in any letter case.
          schema: { type: string }
        - name: q
          in: query
          description: Text that the name contains.
          schema: { type: string }
        - name: country
          in: query
          description: A two-letter ISO code, such as DE.
          schema: { type: string }
        - name: segment
          in: query
          description: The kind of buyer.
          schema: { $ref: "#/components/schemas/Segment" }
        - { $ref: "#/components/parameters/CreatedAfter" }
        - { $ref: "#/components/parameters/CreatedBefore" }
        - { $ref: "#/components/parameters/Page" }
        - { $ref: "#/components/parameters/PerPage" }
      responses:
        "200":
          description: One page of customers.
          headers:
            Link: { description: The next and the last page., schema: { type: string } }
            X-Total-Count: { description: How many match in all., schema: { type: integer } }
          content:
            application/json:
              schema: { type: array, items: { $ref: "#/components/schemas/Customer" } }
        "401": { $ref: "#/components/responses/Unauthorized" }
        "422": { $ref: "#/components/responses/Invalid" }
    post:
      operationId: createCustomer
      tags: [Customers]
      summary: Create a customer
      description: No two customers can have the same email address.
      requestBody:
        required: true
        content:
          application/json:
            schema: { $ref: "#/components/schemas/Customer" }
      responses:
        "201":
          description: The new customer.
          content:
            application/json:
              schema: { $ref: "#/components/schemas/Customer" }
        "401": { $ref: "#/components/responses/Unauthorized" }
        "409": { $ref: "#/components/responses/Conflict" }
        "422": { $ref: "#/components/responses/Invalid" }

  /customers/{customerId}:
    parameters:
      - { $ref: "#/components/parameters/CustomerId" }
    get:
      operationId: getCustomer
      tags: [Customers]
      summary: Get a customer
      responses:
        "200":
          description: The customer.
          content:
            application/json:
              schema: { $ref: "#/components/schemas/Customer" }
        "401": { $ref: "#/components/responses/Unauthorized" }
        "404": { $ref: "#/components/responses/NotFound" }
    patch:
      operationId: updateCustomer
      tags: [Customers]
      summary: Update a customer
      description: Changes only the fields that are sent.
      requestBody:
        required: true
        content:
          application/json:
            schema: { $ref: "#/components/schemas/CustomerChanges" }
      responses:
        "200":
          description: The changed customer.
          content:
            application/json:
              schema: { $ref: "#/components/schemas/Customer" }
        "401": { $ref: "#/components/responses/Unauthorized" }
        "404": { $ref: "#/components/responses/NotFound" }
        "409": { $ref: "#/components/responses/Conflict" }
        "422": { $ref: "#/components/responses/Invalid" }
    delete:
      operationId: deleteCustomer
      tags: [Customers]
      summary: Delete a customer
      description: Only a customer who has never ordered can be deleted.
      responses:
        "204":
          description: Deleted.
        "401": { $ref: "#/components/responses/Unauthorized" }
        "404": { $ref: "#/components/responses/NotFound" }
        "409": { $ref: "#/components/responses/Conflict" }

  /customers/{customerId}/orders:
    parameters:
      - { $ref: "#/components/parameters/CustomerId" }
    get:
      operationId: listCustomerOrders
      tags: [Customers]
      summary: List a customer’s orders
      description: Their purchase history, newest first.
      parameters:
        - { $ref: "#/components/parameters/OrderStatuses" }
        - { $ref: "#/components/parameters/Cursor" }
        - { $ref: "#/components/parameters/Limit" }
      responses:
        "200":
          description: One page of orders.
          content:
            application/json:
              schema: { $ref: "#/components/schemas/OrderPage" }
        "401": { $ref: "#/components/responses/Unauthorized" }
        "404": { $ref: "#/components/responses/NotFound" }
        "422": { $ref: "#/components/responses/Invalid" }

  /orders:
    get:
      operationId: listOrders
      tags: [Orders]
      summary: List orders
      description: Newest first, each with its line items and totals.
      parameters:
        - { $ref: "#/components/parameters/OrderStatuses" }
        - name: customer_id
          in: query
          description: Only this customer’s orders.
          schema: { type: integer }
        - name: sku
          in: query
          description: Only orders that contain this product.
          schema: { type: string }
        - { $ref: "#/components/parameters/CreatedAfter" }
        - { $ref: "#/components/parameters/CreatedBefore" }
        - { $ref: "#/components/parameters/Cursor" }
        - { $ref: "#/components/parameters/Limit" }
      responses:
        "200":
          description: One page of orders.
          content:
            application/json:
              schema: { $ref: "#/components/schemas/OrderPage" }
        "401": { $ref: "#/components/responses/Unauthorized" }
        "422": { $ref: "#/components/responses/Invalid" }
    post:
      operationId: createOrder
      tags: [Orders]
      summary: Place an order
      description: Prices come from the catalog. The order starts as `pending`, until it is paid.
      requestBody:
        required: true
        content:
          application/json:
            schema: { $ref: "#/components/schemas/NewOrder" }
      responses:
        "201":
          description: The new order.
          content:
            application/json:
              schema: { $ref: "#/components/schemas/Order" }
        "401": { $ref: "#/components/responses/Unauthorized" }
        "409": { $ref: "#/components/responses/Conflict" }
        "422": { $ref: "#/components/responses/Invalid" }

  /orders/{orderId}:
    parameters:
      - { $ref: "#/components/parameters/OrderId" }
    get:
      operationId: getOrder
      tags: [Orders]
      summary: Get an order
      responses:
        "200":
          description: The order.
          content:
            application/json:
              schema: { $ref: "#/components/schemas/Order" }
        "401": { $ref: "#/components/responses/Unauthorized" }
        "404": { $ref: "#/components/responses/NotFound" }
    patch:
      operationId: updateOrder
      tags: [Orders]
      summary: Change an order’s shipping address or tags
      description: The address can be changed until the order has shipped.
      requestBody:
        required: true
        content:
          application/json:
            schema: { $ref: "#/components/schemas/OrderChanges" }
      responses:
        "200":
          description: The changed order.
          content:
            application/json:
              schema: { $ref: "#/components/schemas/Order" }
        "401": { $ref: "#/components/responses/Unauthorized" }
        "404": { $ref: "#/components/responses/NotFound" }
        "409": { $ref: "#/components/responses/Conflict" }
        "422": { $ref: "#/components/responses/Invalid" }

  /orders/{orderId}/pay:
    parameters:
      - { $ref: "#/components/parameters/OrderId" }
    post:
      operationId: payOrder
      tags: [Orders]
      summary: Mark an order as paid
      description: Records the payment of a `pending` order, which can then be shipped.
      responses:
        "200":
          description: The paid order.
          content:
            application/json:
              schema: { $ref: "#/components/schemas/Order" }
        "401": { $ref: "#/components/responses/Unauthorized" }
        "404": { $ref: "#/components/responses/NotFound" }
        "409": { $ref: "#/components/responses/Conflict" }

  /orders/{orderId}/cancel:
    parameters:
      - { $ref: "#/components/parameters/OrderId" }
    post:
      operationId: cancelOrder
      tags: [Orders]
      summary: Cancel an order
      description: Only a `pending` or `paid` order can be cancelled. A paid one is refunded in full.
      requestBody:
        content:
          application/json:
            schema: { $ref: "#/components/schemas/Cancellation" }
      responses:
        "200":
          description: The cancelled order.
          content:
            application/json:
              schema: { $ref: "#/components/schemas/Order" }
        "401": { $ref: "#/components/responses/Unauthorized" }
        "404": { $ref: "#/components/responses/NotFound" }
        "409": { $ref: "#/components/responses/Conflict" }
        "422": { $ref: "#/components/responses/Invalid" }

  /orders/{orderId}/notes:
    parameters:
      - { $ref: "#/components/parameters/OrderId" }
    get:
      operationId: listOrderNotes
      tags: [Orders]
      summary: List an order’s notes
      description: Internal comments, which the customer does not see.
      responses:
        "200":
          description: All notes, oldest first.
          content:
            application/json:
              schema: { type: array, items: { $ref: "#/components/schemas/Note" } }
        "401": { $ref: "#/components/responses/Unauthorized" }
        "404": { $ref: "#/components/responses/NotFound" }
    post:
      operationId: addOrderNote
      tags: [Orders]
      summary: Add a note to an order
      requestBody:
        required: true
        content:
          application/json:
            schema: { $ref: "#/components/schemas/Note" }
      responses:
        "201":
          description: The new note.
          content:
            application/json:
              schema: { $ref: "#/components/schemas/Note" }
        "401": { $ref: "#/components/responses/Unauthorized" }
        "404": { $ref: "#/components/responses/NotFound" }
        "422": { $ref: "#/components/responses/Invalid" }

  /orders/{orderId}/shipments:
    parameters:
      - { $ref: "#/components/parameters/OrderId" }
    get:
      operationId: listOrderShipments
      tags: [Shipments]
      summary: List an order’s shipments
      description: Empty until the order has shipped.
      responses:
        "200":
          description: All its shipments.
          content:
            application/json:
              schema: { type: array, items: { $ref: "#/components/schemas/Shipment" } }
        "401": { $ref: "#/components/responses/Unauthorized" }
        "404": { $ref: "#/components/responses/NotFound" }
    post:
      operationId: shipOrder
      tags: [Shipments]
      summary: Ship an order
      description: Fulfils a `paid` order from one warehouse, and takes its items out of that warehouse’s stock.
      requestBody:
        required: true
        content:
          application/json:
            schema: { $ref: "#/components/schemas/NewShipment" }
      responses:
        "201":
          description: The new shipment.
          content:
            application/json:
              schema: { $ref: "#/components/schemas/Shipment" }
        "401": { $ref: "#/components/responses/Unauthorized" }
        "404": { $ref: "#/components/responses/NotFound" }
        "409": { $ref: "#/components/responses/Conflict" }
        "422": { $ref: "#/components/responses/Invalid" }

  /shipments:
    get:
      operationId: listShipments
      tags: [Shipments]
      summary: List shipments
      description: Newest first. A parcel was late if `delivered_at` is after `estimated_delivery_at`.
      parameters:
        - name: status
          in: query
          description: Where the parcel stands.
          schema: { $ref: "#/components/schemas/ShipmentStatus" }
        - name: carrier
          in: query
          description: Who carries it.
          schema: { $ref: "#/components/schemas/Carrier" }
        - name: warehouse_id
          in: query
          description: Where it was sent from.
          schema: { $ref: "#/components/schemas/WarehouseId" }
        - name: tracking_number
          in: query
          description: The carrier’s number for the parcel.
          schema: { type: string }
        - { $ref: "#/components/parameters/Page" }
        - { $ref: "#/components/parameters/PageSize" }
      responses:
        "200":
          description: One page of shipments.
          content:
            application/json:
              schema: { $ref: "#/components/schemas/ShipmentPage" }
        "401": { $ref: "#/components/responses/Unauthorized" }
        "422": { $ref: "#/components/responses/Invalid" }

  /shipments/{shipmentId}:
    parameters:
      - { $ref: "#/components/parameters/ShipmentId" }
    get:
      operationId: getShipment
      tags: [Shipments]
      summary: Get a shipment
      responses:
        "200":
          description: The shipment.
          content:
            application/json:
              schema: { $ref: "#/components/schemas/Shipment" }
        "401": { $ref: "#/components/responses/Unauthorized" }
        "404": { $ref: "#/components/responses/NotFound" }

  /shipments/{shipmentId}/events:
    parameters:
      - { $ref: "#/components/parameters/ShipmentId" }
    get:
      operationId: listTrackingEvents
      tags: [Shipments]
      summary: Track a shipment
      description: The carrier’s scans, oldest first. The last one says where the parcel is now.
      responses:
        "200":
          description: All its events.
          content:
            application/json:
              schema: { type: array, items: { $ref: "#/components/schemas/TrackingEvent" } }
        "401": { $ref: "#/components/responses/Unauthorized" }
        "404": { $ref: "#/components/responses/NotFound" }

  /tracking/{trackingNumber}:
    parameters:
      - { $ref: "#/components/parameters/TrackingNumber" }
    get:
      operationId: getShipmentByTrackingNumber
      tags: [Shipments]
      summary: Get a shipment by its tracking number
      description: Use `GET /shipments` with `tracking_number` instead.
      deprecated: true
      responses:
        "200":
          description: The shipment.
          content:
            application/json:
              schema: { $ref: "#/components/schemas/Shipment" }
        "401": { $ref: "#/components/responses/Unauthorized" }
        "404": { $ref: "#/components/responses/NotFound" }

  /refunds:
    get:
      operationId: listRefunds
      tags: [Refunds]
      summary: List refunds
      description: Newest first.
      parameters:
        - name: order_id
          in: query
          description: Only this order’s refunds.
          schema: { type: integer }
        - name: reason
          in: query
          description: Why the money went back.
          schema: { $ref: "#/components/schemas/RefundReason" }
        - { $ref: "#/components/parameters/CreatedAfter" }
        - { $ref: "#/components/parameters/CreatedBefore" }
        - name: starting_after
          in: query
          description: The id of the last refund on the page before.
          schema: { type: string }
        - { $ref: "#/components/parameters/Limit" }
      responses:
        "200":
          description: One page of refunds.
          content:
            application/json:
              schema: { $ref: "#/components/schemas/RefundPage" }
        "401": { $ref: "#/components/responses/Unauthorized" }
        "422": { $ref: "#/components/responses/Invalid" }
    post:
      operationId: createRefund
      tags: [Refunds]
      summary: Refund an order
      description: Gives money back for an order that was paid, in full or in part. This cannot be undone.
      requestBody:
        required: true
        content:
          application/json:
            schema: { $ref: "#/components/schemas/NewRefund" }
      responses:
        "201":
          description: The new refund.
          content:
            application/json:
              schema: { $ref: "#/components/schemas/Refund" }
        "401": { $ref: "#/components/responses/Unauthorized" }
        "409": { $ref: "#/components/responses/Conflict" }
        "422": { $ref: "#/components/responses/Invalid" }

  /refunds/{refundId}:
    parameters:
      - { $ref: "#/components/parameters/RefundId" }
    get:
      operationId: getRefund
      tags: [Refunds]
      summary: Get a refund
      responses:
        "200":
          description: The refund.
          content:
            application/json:
              schema: { $ref: "#/components/schemas/Refund" }
        "401": { $ref: "#/components/responses/Unauthorized" }
        "404": { $ref: "#/components/responses/NotFound" }

  /products:
    get:
      operationId: listProducts
      tags: [Products]
      summary: List products
      description: The catalog, with prices.
      parameters:
        - name: q
          in: query
          description: Text that the name contains.
          schema: { type: string }
        - name: category
          in: query
          description: The category’s id.
          schema: { $ref: "#/components/schemas/CategoryId" }
        - name: active
          in: query
          description: Whether the product is on sale.
          schema: { type: boolean }
        - name: sort
          in: query
          description: A leading minus reverses the order.
          schema: { type: string, enum: [sku, price, -price], default: sku }
        - { $ref: "#/components/parameters/Offset" }
        - { $ref: "#/components/parameters/Limit" }
      responses:
        "200":
          description: One page of products.
          content:
            application/json:
              schema: { $ref: "#/components/schemas/ProductPage" }
        "401": { $ref: "#/components/responses/Unauthorized" }
        "422": { $ref: "#/components/responses/Invalid" }
    post:
      operationId: createProduct
      tags: [Products]
      summary: Add a product to the catalog
      description: It starts with no stock.
      requestBody:
        required: true
        content:
          application/json:
            schema: { $ref: "#/components/schemas/Product" }
      responses:
        "201":
          description: The new product.
          content:
            application/json:
              schema: { $ref: "#/components/schemas/Product" }
        "401": { $ref: "#/components/responses/Unauthorized" }
        "409": { $ref: "#/components/responses/Conflict" }
        "422": { $ref: "#/components/responses/Invalid" }

  /products/{sku}:
    parameters:
      - { $ref: "#/components/parameters/Sku" }
    get:
      operationId: getProduct
      tags: [Products]
      summary: Get a product
      responses:
        "200":
          description: The product.
          content:
            application/json:
              schema: { $ref: "#/components/schemas/Product" }
        "401": { $ref: "#/components/responses/Unauthorized" }
        "404": { $ref: "#/components/responses/NotFound" }
    patch:
      operationId: updateProduct
      tags: [Products]
      summary: Update a product
      description: Changes its price, name or description, or takes it off sale. Past orders keep their prices.
      requestBody:
        required: true
        content:
          application/json:
            schema: { $ref: "#/components/schemas/ProductChanges" }
      responses:
        "200":
          description: The changed product.
          content:
            application/json:
              schema: { $ref: "#/components/schemas/Product" }
        "401": { $ref: "#/components/responses/Unauthorized" }
        "404": { $ref: "#/components/responses/NotFound" }
        "422": { $ref: "#/components/responses/Invalid" }

  /products/{sku}/image:
    parameters:
      - { $ref: "#/components/parameters/Sku" }
    get:
      operationId: getProductImage
      tags: [Products]
      summary: Download a product’s picture
      description: A product without an uploaded picture has a plain SVG.
      responses:
        "200":
          description: The picture.
          content:
            image/*:
              schema: { type: string, format: binary }
        "401": { $ref: "#/components/responses/Unauthorized" }
        "404": { $ref: "#/components/responses/NotFound" }
    put:
      operationId: uploadProductImage
      tags: [Products]
      summary: Upload a product’s picture
      description: Replaces the present one. It can be up to 1 MB.
      requestBody:
        required: true
        content:
          multipart/form-data:
            schema: { type: object, required: [file], properties: { file: { type: string, format: binary } } }
      responses:
        "204":
          description: Saved.
        "401": { $ref: "#/components/responses/Unauthorized" }
        "404": { $ref: "#/components/responses/NotFound" }
        "422": { $ref: "#/components/responses/Invalid" }

  /categories:
    get:
      operationId: listCategories
      tags: [Products]
      summary: List product categories
      responses:
        "200":
          description: All categories.
          content:
            application/json:
              schema: { type: array, items: { $ref: "#/components/schemas/Category" } }
        "401": { $ref: "#/components/responses/Unauthorized" }

  /inventory:
    get:
      operationId: listStockLevels
      tags: [Inventory]
      summary: List stock levels
      description: One row for each product in each warehouse. `low` finds what is running out and should be reordered.
      parameters:
        - name: sku
          in: query
          description: Only this product.
          schema: { type: string }
        - name: warehouse_id
          in: query
          description: Only this warehouse.
          schema: { $ref: "#/components/schemas/WarehouseId" }
        - name: low
          in: query
          description: Whether `on_hand` is below `reorder_point`.
          schema: { type: boolean }
        - { $ref: "#/components/parameters/Offset" }
        - { $ref: "#/components/parameters/Limit" }
      responses:
        "200":
          description: One page of stock levels.
          content:
            application/json:
              schema: { $ref: "#/components/schemas/StockPage" }
        "401": { $ref: "#/components/responses/Unauthorized" }
        "422": { $ref: "#/components/responses/Invalid" }

  /inventory/adjustments:
    post:
      operationId: adjustStock
      tags: [Inventory]
      summary: Adjust a stock level
      description: Restocks a product in a warehouse, or writes units off. Stock cannot go below zero.
      requestBody:
        required: true
        content:
          application/json:
            schema: { $ref: "#/components/schemas/StockAdjustment" }
      responses:
        "200":
          description: The stock level afterwards.
          content:
            application/json:
              schema: { $ref: "#/components/schemas/StockLevel" }
        "401": { $ref: "#/components/responses/Unauthorized" }
        "409": { $ref: "#/components/responses/Conflict" }
        "422": { $ref: "#/components/responses/Invalid" }

  /warehouses:
    get:
      operationId: listWarehouses
      tags: [Inventory]
      summary: List warehouses
      responses:
        "200":
          description: All warehouses.
          content:
            application/json:
              schema: { type: array, items: { $ref: "#/components/schemas/Warehouse" } }
        "401": { $ref: "#/components/responses/Unauthorized" }

  /reviews:
    get:
      operationId: listReviews
      tags: [Reviews]
      summary: List product reviews
      description: Customers’ ratings and comments, newest first.
      parameters:
        - name: sku
          in: query
          description: Only this product’s reviews.
          schema: { type: string }
        - name: max_rating
          in: query
          description: At most this many stars.
          schema: { type: integer, minimum: 1, maximum: 5 }
        - { $ref: "#/components/parameters/Page" }
        - { $ref: "#/components/parameters/PageSize" }
      responses:
        "200":
          description: One page of reviews.
          content:
            application/json:
              schema: { $ref: "#/components/schemas/ReviewPage" }
        "401": { $ref: "#/components/responses/Unauthorized" }
        "422": { $ref: "#/components/responses/Invalid" }

  /reviews/{reviewId}:
    parameters:
      - { $ref: "#/components/parameters/ReviewId" }
    delete:
      operationId: deleteReview
      tags: [Reviews]
      summary: Delete a review
      responses:
        "204":
          description: Deleted.
        "401": { $ref: "#/components/responses/Unauthorized" }
        "404": { $ref: "#/components/responses/NotFound" }

  /coupons:
    get:
      operationId: listCoupons
      tags: [Coupons]
      summary: List coupons
      description: The discount codes, and how often each has been used.
      responses:
        "200":
          description: All coupons.
          content:
            application/json:
              schema: { type: array, items: { $ref: "#/components/schemas/Coupon" } }
        "401": { $ref: "#/components/responses/Unauthorized" }
    post:
      operationId: createCoupon
      tags: [Coupons]
      summary: Create a coupon
      description: A discount code that takes a percentage off an order’s items.
      requestBody:
        required: true
        content:
          application/x-www-form-urlencoded:
            schema: { $ref: "#/components/schemas/Coupon" }
      responses:
        "201":
          description: The new coupon.
          content:
            application/json:
              schema: { $ref: "#/components/schemas/Coupon" }
        "401": { $ref: "#/components/responses/Unauthorized" }
        "409": { $ref: "#/components/responses/Conflict" }
        "422": { $ref: "#/components/responses/Invalid" }

  /coupons/{code}:
    parameters:
      - { $ref: "#/components/parameters/CouponCode" }
    delete:
      operationId: deleteCoupon
      tags: [Coupons]
      summary: Delete a coupon
      description: Orders that used it keep their discount.
      responses:
        "204":
          description: Deleted.
        "401": { $ref: "#/components/responses/Unauthorized" }
        "404": { $ref: "#/components/responses/NotFound" }

  /exports/orders:
    get:
      operationId: exportOrders
      tags: [Orders]
      summary: Export orders as CSV
      description: The columns are id, created_at, customer_id, status, total_cents and refunded_cents.
      parameters:
        - { $ref: "#/components/parameters/OrderStatuses" }
        - { $ref: "#/components/parameters/CreatedAfter" }
        - { $ref: "#/components/parameters/CreatedBefore" }
      responses:
        "200":
          description: Every matching order.
          content:
            text/csv:
              schema: { type: string }
        "401": { $ref: "#/components/responses/Unauthorized" }
        "422": { $ref: "#/components/responses/Invalid" }

components:
  securitySchemes:
    apiKey: { type: apiKey, in: header, name: X-API-Key }

  parameters:
    CustomerId:
      name: customerId
      in: path
      required: true
      description: The customer’s id, such as 42.
      schema: { type: integer }
    OrderId:
      name: orderId
      in: path
      required: true
      description: The order’s id, such as 1001.
      schema: { type: integer }
    ShipmentId:
      name: shipmentId
      in: path
      required: true
      description: The shipment’s id, such as shp_1.
      schema: { type: string }
    RefundId:
      name: refundId
      in: path
      required: true
      description: The refund’s id, such as re_1.
      schema: { type: string }
    ReviewId:
      name: reviewId
      in: path
      required: true
      description: The review’s id.
      schema: { type: integer }
    Sku:
      name: sku
      in: path
      required: true
      description: The product’s SKU, such as DSK-001.
      schema: { type: string }
    CouponCode:
      name: code
      in: path
      required: true
      description: The coupon’s code.
      schema: { type: string }
    TrackingNumber:
      name: trackingNumber
      in: path
      required: true
      description: The carrier’s number for the parcel.
      schema: { type: string }
    OrderStatuses:
      name: status
      in: query
      description: Any of these statuses.
      explode: false
      schema: { type: array, items: { $ref: "#/components/schemas/OrderStatus" } }
    CreatedAfter:
      name: created_after
      in: query
      description: From this date or time on (ISO 8601), such as 2025-03-01.
      schema: { type: string }
    CreatedBefore:
      name: created_before
      in: query
      description: Up to this date or time (ISO 8601), which is not included.
      schema: { type: string }
    Cursor:
      name: cursor
      in: query
      description: The `next_cursor` of the page before.
      schema: { type: string }
    Limit:
      name: limit
      in: query
      description: How many to a page.
      schema: { type: integer, minimum: 1, maximum: 200, default: 50 }
    Offset:
      name: offset
      in: query
      description: How many to skip.
      schema: { type: integer, minimum: 0, default: 0 }
    Page:
      name: page
      in: query
      description: The page number.
      schema: { type: integer, minimum: 1, default: 1 }
    PerPage:
      name: per_page
      in: query
      description: How many to a page.
      schema: { type: integer, minimum: 1, maximum: 200, default: 50 }
    PageSize:
      name: page_size
      in: query
      description: How many to a page.
      schema: { type: integer, minimum: 1, maximum: 200, default: 50 }

  responses:
    Unauthorized:
      description: The API key is missing or wrong.
      content:
        application/json:
          schema: { $ref: "#/components/schemas/Error" }
    NotFound:
      description: There is no such thing.
      content:
        application/json:
          schema: { $ref: "#/components/schemas/Error" }
    Conflict:
      description: The present state does not allow this.
      content:
        application/json:
          schema: { $ref: "#/components/schemas/Error" }
    Invalid:
      description: A parameter or a field is wrong.
      content:
        application/json:
          schema: { $ref: "#/components/schemas/Error" }

  schemas:
    Store:
      type: object
      required: [name, currency, tax_percent, free_shipping_from_cents]
      properties:
        name: { type: string }
        currency: { type: string, description: An ISO code. Every amount is in its cents. }
        tax_percent: { type: number }
        free_shipping_from_cents: { type: integer }
    Address:
      type: object
      required: [line1, city, postal_code, country]
      properties:
        line1: { type: string }
        city: { type: string }
        postal_code: { type: string }
        country: { type: string, description: A two-letter ISO code. }
    Segment: { type: string, enum: [startup, business, enterprise, education] }
    Customer:
      type: object
      required: [id, name, email, address, created_at]
      properties:
        id: { type: integer, readOnly: true }
        name: { type: string, description: The company’s name. }
        email: { type: string, format: email }
        segment: { $ref: "#/components/schemas/Segment" }
        address: { $ref: "#/components/schemas/Address" }
        tags: { type: array, items: { type: string } }
        created_at: { type: string, format: date-time, readOnly: true }
    CustomerChanges:
      type: object
      properties:
        name: { type: string }
        email: { type: string, format: email }
        segment: { $ref: "#/components/schemas/Segment" }
        address: { $ref: "#/components/schemas/Address" }
        tags: { type: array, items: { type: string }, description: Replaces all tags. }
    OrderStatus: { type: string, enum: [pending, paid, shipped, delivered, cancelled] }
    LineItem:
      type: object
      required: [sku, name, quantity, unit_price_cents, total_cents]
      properties:
        sku: { type: string }
        name: { type: string }
        quantity: { type: integer }
        unit_price_cents: { type: integer }
        total_cents: { type: integer }
    Order:
      type: object
      required:
        [
          id,
          customer_id,
          status,
          created_at,
          items,
          total_cents,
          refunded_cents,
          subtotal_cents,
          discount_cents,
          shipping_cents,
          tax_cents,
          currency,
          coupon_code,
          shipping_address,
          tags,
          paid_at,
        ]
      properties:
        id: { type: integer }
        customer_id: { type: integer }
        status: { $ref: "#/components/schemas/OrderStatus" }
        created_at: { type: string, format: date-time }
        items: { type: array, items: { $ref: "#/components/schemas/LineItem" } }
        total_cents: { type: integer, description: "The subtotal less the discount, plus shipping and tax." }
        refunded_cents: { type: integer, description: How much of the total has been given back. }
        subtotal_cents: { type: integer }
        discount_cents: { type: integer }
        shipping_cents: { type: integer }
        tax_cents: { type: integer }
        currency: { type: string }
        coupon_code: { type: [string, "null"] }
        shipping_address: { $ref: "#/components/schemas/Address" }
        tags: { type: array, items: { type: string } }
        paid_at: { type: [string, "null"], format: date-time }
    NewOrder:
      type: object
      required: [customer_id, items]
      properties:
        customer_id: { type: integer }
        items:
          type: array
          minItems: 1
          items:
            type: object
            required: [sku, quantity]
            properties:
              sku: { type: string }
              quantity: { type: integer, minimum: 1 }
        coupon_code: { type: string }
        shipping_address: { $ref: "#/components/schemas/Address", description: Defaults to the customer’s address. }
    OrderChanges:
      type: object
      properties:
        shipping_address: { $ref: "#/components/schemas/Address" }
        tags: { type: array, items: { type: string }, description: Replaces all tags. }
    Cancellation:
      type: object
      properties:
        reason: { type: string, description: Kept as a note on the order. }
    Note:
      type: object
      required: [id, order_id, text, created_at]
      properties:
        id: { type: integer, readOnly: true }
        order_id: { type: integer, readOnly: true }
        text: { type: string }
        created_at: { type: string, format: date-time, readOnly: true }
    Carrier: { type: string, enum: [post, express, freight] }
    ShipmentStatus: { type: string, enum: [in_transit, delayed, delivered] }
    Shipment:
      type: object
      required:
        [id, order_id, status, carrier, tracking_number, warehouse_id, shipped_at, estimated_delivery_at, delivered_at]
      properties:
        id: { type: string }
        order_id: { type: integer }
        status: { $ref: "#/components/schemas/ShipmentStatus" }
        carrier: { $ref: "#/components/schemas/Carrier" }
        tracking_number: { type: string }
        warehouse_id: { $ref: "#/components/schemas/WarehouseId" }
        shipped_at: { type: string, format: date-time }
        estimated_delivery_at: { type: string, format: date-time }
        delivered_at: { type: [string, "null"], format: date-time }
    NewShipment:
      type: object
      required: [carrier, warehouse_id]
      properties:
        carrier: { $ref: "#/components/schemas/Carrier" }
        warehouse_id: { $ref: "#/components/schemas/WarehouseId" }
    TrackingEvent:
      type: object
      required: [at, status, location]
      properties:
        at: { type: string, format: date-time }
        status: { type: string, enum: [picked_up, sorted, delayed, delivered] }
        location: { type: string }
    RefundReason: { type: string, enum: [damaged, wrong_item, late, changed_mind, cancelled] }
    Refund:
      type: object
      required: [id, order_id, amount_cents, reason, created_at]
      properties:
        id: { type: string }
        order_id: { type: integer }
        amount_cents: { type: integer }
        reason: { $ref: "#/components/schemas/RefundReason" }
        created_at: { type: string, format: date-time }
    NewRefund:
      type: object
      required: [order_id, reason]
      properties:
        order_id: { type: integer }
        reason: { $ref: "#/components/schemas/RefundReason" }
        amount_cents: { type: integer, minimum: 1, description: Defaults to all that has not been refunded yet. }
    CategoryId: { type: string, enum: [desks, chairs, lighting, storage, stationery, electronics] }
    Category:
      type: object
      required: [id, name, product_count]
      properties:
        id: { $ref: "#/components/schemas/CategoryId" }
        name: { type: string }
        product_count: { type: integer }
    Product:
      type: object
      required: [sku, name, category, price_cents]
      properties:
        sku: { type: string, pattern: "^[A-Z0-9-]+$" }
        name: { type: string }
        category: { $ref: "#/components/schemas/CategoryId" }
        price_cents: { type: integer, minimum: 0, description: Before tax. }
        description: { type: string }
        active: { type: boolean, default: true, description: Whether it can be ordered. }
    ProductChanges:
      type: object
      properties:
        name: { type: string }
        category: { $ref: "#/components/schemas/CategoryId" }
        price_cents: { type: integer, minimum: 0 }
        description: { type: string }
        active: { type: boolean }
    WarehouseId: { type: string, enum: [north, south, west] }
    Warehouse:
      type: object
      required: [id, city, country]
      properties:
        id: { $ref: "#/components/schemas/WarehouseId" }
        city: { type: string }
        country: { type: string }
    StockLevel:
      type: object
      required: [sku, warehouse_id, on_hand, reorder_point]
      properties:
        sku: { type: string }
        warehouse_id: { $ref: "#/components/schemas/WarehouseId" }
        on_hand: { type: integer, description: The units in stock. }
        reorder_point: { type: integer }
    StockAdjustment:
      type: object
      required: [sku, warehouse_id, change]
      properties:
        sku: { type: string }
        warehouse_id: { $ref: "#/components/schemas/WarehouseId" }
        change: { type: integer, description: The units to add. Negative takes units away. }
    Review:
      type: object
      required: [id, sku, customer_id, rating, text, created_at]
      properties:
        id: { type: integer }
        sku: { type: string }
        customer_id: { type: integer }
        rating: { type: integer, minimum: 1, maximum: 5 }
        text: { type: string }
        created_at: { type: string, format: date-time }
    Coupon:
      type: object
      required: [code, percent_off]
      properties:
        code: { type: string, pattern: "^[A-Z0-9-]+$" }
        percent_off: { type: integer, minimum: 1, maximum: 100 }
        times_used: { type: integer, readOnly: true }
    OrderPage:
      type: object
      required: [data, total, next_cursor]
      properties:
        data: { type: array, items: { $ref: "#/components/schemas/Order" } }
        total: { type: integer, description: The number of orders on all pages. }
        next_cursor: { type: [string, "null"], description: Null on the last page. }
    RefundPage:
      type: object
      required: [data, has_more]
      properties:
        data: { type: array, items: { $ref: "#/components/schemas/Refund" } }
        has_more: { type: boolean }
    ShipmentPage:
      type: object
      required: [results, count, next]
      properties:
        results: { type: array, items: { $ref: "#/components/schemas/Shipment" } }
        count: { type: integer, description: How many match in all. }
        next: { type: [string, "null"], format: uri, description: The URL of the next page. }
    ReviewPage:
      type: object
      required: [results, count, next]
      properties:
        results: { type: array, items: { $ref: "#/components/schemas/Review" } }
        count: { type: integer, description: How many match in all. }
        next: { type: [string, "null"], format: uri, description: The URL of the next page. }
    ProductPage:
      type: object
      required: [items, total, offset, limit]
      properties:
        items: { type: array, items: { $ref: "#/components/schemas/Product" } }
        total: { type: integer, description: How many match in all. }
        offset: { type: integer }
        limit: { type: integer }
    StockPage:
      type: object
      required: [items, total, offset, limit]
      properties:
        items: { type: array, items: { $ref: "#/components/schemas/StockLevel" } }
        total: { type: integer, description: How many match in all. }
        offset: { type: integer }
        limit: { type: integer }
    Error:
      type: object
      required: [error]
      properties:
        error:
          type: object
          required: [code, message]
          properties:
            code: { type: string }
            message: { type: string }
