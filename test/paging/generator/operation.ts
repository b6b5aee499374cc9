import { accepts, fields, inQuery, integer, text } from '../../openapi/specs.ts'

function listSchemas({ scheme, position, sizeName, size, firstNumber, statesFirst, statesSize, quirk }) {
  const isCounted = scheme === 'page' || scheme === 'offset'
  const first = isCounted && statesFirst && quirk !== 'offsetsFromOne' ? { default: firstNumber } : {}
  const isCapLower = statesSize === 'maximum' && (quirk === 'capsSize' || quirk === 'skipsByUncappedSize')
  const schemas = [
    [position, isCounted ? { ...integer, ...first } : text],
    [sizeName, { ...integer, ...(statesSize && { [statesSize]: isCapLower ? 100 : size }) }],
  ]
  return schemas.filter(([name]) => name)
}

/** Returns the method and the OpenAPI operation of a list server. */
export function describeOperation(design) {
  const schemas = listSchemas(design)
  const [group, member] = design.position?.split('/') ?? []
  const members = fields(Object.fromEntries(schemas.map(([name, schema]) => [name.split('/').at(-1), schema])))
  const filter = inQuery('state')
  const isRequired = design.quirk === 'requiresPosition'
  if (design.place === 'body') {
    const body = member ? fields({ [group]: members }) : { ...members, required: isRequired ? [group] : [] }
    return ['POST', { parameters: [filter], ...accepts({ 'application/json': body }) }]
  }
  if (!member) {
    const parameters = schemas.map(([name, schema]) =>
      inQuery(name, schema, { required: isRequired && name === group }),
    )
    return ['GET', { parameters: [filter, ...parameters] }]
  }
  const object =
    design.objectStyle === 'json'
      ? { name: group, in: 'query', content: { 'application/json': { schema: members } } }
      : inQuery(group, members, { style: design.objectStyle, explode: true })
  return ['GET', { parameters: [filter, object] }]
}

/** Reads a parameter such as `page` or `pageable/size` from a request, as its server would. */
export function readParameter({ place, objectStyle }, request, name) {
  if (!name) return undefined
  const [group, member] = name.split('/')
  if (place === 'body') {
    const value = JSON.parse(request.body || '{}')[group]
    return member ? value?.[member] : value
  }
  if (member && objectStyle === 'json') return JSON.parse(request.query.get(group) ?? '{}')[member]
  return request.query.get(!member ? name : objectStyle === 'form' ? member : `${group}[${member}]`) ?? undefined
}

/** The reverse of `readParameter`, for next links. */
export function writeParameter({ objectStyle }, query, name, value) {
  const [group, member] = name.split('/')
  if (member && objectStyle === 'json')
    query.set(group, JSON.stringify({ ...JSON.parse(query.get(group) ?? '{}'), [member]: value }))
  else query.set(!member ? name : objectStyle === 'form' ? member : `${group}[${member}]`, value)
}
