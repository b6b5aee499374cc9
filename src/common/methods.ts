/** The standard methods that a spec can describe. The sandbox bundles this file, so it must import nothing. */
export const HTTP_METHODS = ['GET', 'POST', 'PUT', 'PATCH', 'DELETE', 'HEAD', 'OPTIONS', 'QUERY', 'TRACE']

/** The methods that have a function of their own on an API's global, such as `shop.get`. */
export const SHORTHAND_METHODS = ['GET', 'POST', 'PUT', 'PATCH', 'DELETE', 'HEAD']

const READ_METHODS = new Set(['GET', 'HEAD', 'OPTIONS', 'QUERY'])

export const isReadMethod = (method: string): boolean => READ_METHODS.has(method)
