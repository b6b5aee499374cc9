import { propertyKey } from '../signature/syntax.ts'
import type { DescribedApi } from '../types.ts'
import { docComment, printType, type TypeScope } from './type-text.ts'

export const MCP_TYPES = `
declare namespace Keyhole {
  type ToolArgs<A> = {} extends A ? [args?: A] : [args: A];
  type ToolFunctions<Tools extends { [K in keyof Tools]: { args: unknown; returns: unknown } }> = {
    [K in Exclude<keyof Tools, 'call' | 'then' | 'toJSON'>]: (...args: ToolArgs<Tools[K]['args']>) => Promise<Tools[K]['returns']>;
  };
  type McpServer<Tools extends { [K in keyof Tools]: { args: unknown; returns: unknown } }> = ToolFunctions<Tools> & {
    call(name: keyof Tools, args: Json, options: { validate: false }): Promise<any>;
    call<K extends keyof Tools>(name: K, ...args: ToolArgs<Tools[K]['args']>): Promise<Tools[K]['returns']>;
    resources: {
      list(): Promise<{ uri: string; name: string; description?: string; mimeType?: string }[]>;
      templates(): Promise<{ uriTemplate: string; name: string; description?: string; mimeType?: string }[]>;
      read(uri: string): Promise<any>;
    };
  };
}
`

const INDENT = ' '.repeat(6)

/** Declares the global of one MCP server. Its tools' schemas have no named types. */
export function* declareMcpApi({ name, catalog, signatures }: DescribedApi): Iterable<string> {
  const createScope = (direction: TypeScope['direction']): TypeScope => ({ direction, catalog, refer: () => 'unknown' })
  yield `\n${docComment(catalog.info.title, '')}declare const ${name}: Keyhole.McpServer<${name}.Tools>;\n`
  yield `\ndeclare namespace ${name} {\n  interface Tools {\n`
  for (const { index } of catalog.routes.filter(({ method }) => method === 'CALL')) {
    const operation = catalog.operation(index)
    const args = printType(signatures.arguments?.(operation) ?? {}, createScope('request'), INDENT)
    const returns = printType(signatures.responseBody(operation)?.schema ?? {}, createScope('response'), INDENT)
    yield docComment(operation.summary, '    ')
    yield `    ${propertyKey(operation.path.slice(1))}: {\n`
    yield `${INDENT}args: ${args === 'unknown' ? 'Keyhole.Json' : args};\n`
    yield `${INDENT}returns: ${returns === 'unknown' ? 'any' : returns};\n    };\n`
  }
  yield '  }\n}\n'
}
