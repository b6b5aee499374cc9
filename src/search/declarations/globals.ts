import { ERROR_CODES } from '../../common/errors.ts'
import { SHORTHAND_METHODS } from '../../common/methods.ts'

/** Declares a web global. If the DOM library is loaded, its type is used, because both declarations must agree. */
const declareWebGlobal = (name: string, own: string): string =>
  `declare var ${name}: typeof globalThis extends { onmessage: any; ${name}: infer Dom } ? Dom : ${own};`

/** `validate: false` has its own overload. In a union with it, TypeScript would accept any key in a checked call too. */
const declareMethod = (method: string): string =>
  [
    [`options: Given<Args<All, '${method}', P>> & SaveOptions`, 'SavedFile'],
    ['options: Unchecked'],
    [`...options: Options<All, '${method}', P>`],
  ]
    .map(
      ([options, result = `Returns<All, '${method}', P>`]) =>
        `${method.toLowerCase()}<P extends Path<All, '${method}'>>(path: Known<All, '${method}', P, Unlisted>, ${options}): Promise<${result}>;`,
    )
    .join('\n    ')

/** The part of the declarations that is the same for every API. */
export const SCRIPT_GLOBALS = `// The globals of Keyhole scripts and recipes, written by \`keyhole types\`.
// Best used with "lib": ["ES2023"] and "types": [], since scripts have neither a DOM nor Node's modules.

declare namespace Keyhole {
  type Json = { [key: string]: any };
  type Bytes = Uint8Array;
  /** From \`files.open\`. The gateway streams it. */
  interface FileHandle { readonly name: string; readonly bytes: number; readonly contentType: string; readonly sha256: string }
  interface SavedFile { name: string; bytes: number; contentType: string }
  type File = Uint8Array | FileHandle | string | { filename?: string; contentType?: string; data: Uint8Array | FileHandle | string };
  /** Past 2^53, a BigInt or a string of digits. */
  type Int64 = number | bigint | string;
  type Partly<T> = T extends Uint8Array | readonly unknown[] ? T : T extends object ? { [K in keyof T]?: Partly<T[K]> | null } : T;
  type Patch<T> = Partly<T> | { op: string; path: string; from?: string; value?: unknown }[];

  interface CallOptions {
    headers?: Json;
    cookies?: Json;
    contentType?: string;
    /** Stops reading a stream after this long, and returns what has arrived. */
    seconds?: number;
  }
  /** Streams the response to a file. */
  interface SaveOptions { saveAs: string; overwrite?: boolean }
  interface AnyArgs { params?: Json; query?: Json; body?: unknown }
  /** The parts of a query parameter that has fields or items, each under its own name. */
  type Parts<Name extends string> = { [K in Name]?: unknown } & { [K in \`\${Name}\${'[' | '.'}\${string}\`]?: unknown };
  type ODataOptions = { [K in \`$\${'select' | 'expand' | 'orderby' | 'filter' | 'search' | 'top' | 'skip' | 'count' | 'format' | 'apply' | 'compute' | 'levels' | 'skiptoken' | 'deltatoken'}\`]?: unknown };
  interface PageOptions {
    /** Stops after this many items. */
    max?: number;
    /** The field that holds the items, where a page has several arrays. */
    items?: string;
  }
  type Template<All, M> = M extends keyof All ? keyof All[M] & string : never;
  type Path<All, M> = Template<All, M> | (string & {});
  type Bare<P> = P extends \`\${infer Head}?\${string}\` ? Bare<Head> : P extends \`\${infer Head}#\${string}\` ? Bare<Head> : P extends \`\${infer Head}/\` ? Head : P;
  type Filled<T> = T extends \`\${infer Head}{\${string}}\${infer Rest}\` ? \`\${Head}\${string}\${Filled<Rest>}\` : T;
  type Fits<P, T> = T extends string ? (P extends Filled<Bare<T>> ? true : never) : never;
  /** A path that is written out must be one of the spec, filled in or not. One that is computed is not checked. */
  type Known<All, M, P extends string, Unlisted> = P extends Template<All, M> ? P
    : true extends Unlisted | ({} extends Record<M & string, 1> ? true : {} extends Record<P, 1> ? true : P extends \`/\${string}\` ? Fits<Bare<P>, Template<All, M>> : true) ? P
    : Template<All, M> | 'a path of the spec';
  type Operation<All, M, P> = M extends keyof All ? (P extends keyof All[M] ? All[M][P] : undefined) : undefined;
  type Group<A, K> = K extends keyof A ? NonNullable<A[K]> : {};
  /** \`params\` may also hold the parameters of the query. */
  type InParams<A, P = Group<A, 'params'>, Q = Group<A, 'query'>> = 'query' extends keyof A
    ? Omit<A, 'params' | 'query'> & ({ params: P & Omit<Q, keyof P>; query?: Partial<Q> } | { params: P & Partial<Omit<Q, keyof P>>; query: Q })
    : never;
  type Args<All, M, P> = Operation<All, M, P> extends { args: infer A } ? A | InParams<A> : AnyArgs;
  type Returns<All, M, P> = Operation<All, M, P> extends { returns: infer R } ? R : any;
  type Given<A> = CallOptions & A & { validate?: boolean };
  type Unchecked = CallOptions & AnyArgs & { validate: false };
  type Options<All, M, P, More = {}> = {} extends Args<All, M, P>
    ? [options?: Given<Args<All, M, P>> & More]
    : [options: Given<Args<All, M, P>> & More];
  type Element<T> = T extends readonly (infer E)[] ? E : never;
  type Listed<R> = { [K in Exclude<keyof R, 'errors' | 'warnings' | ('errors' extends keyof R ? 'messages' : never)>]-?: Element<R[K]> } extends infer L ? L[keyof L] : never;
  type Found<R> = R extends readonly (infer E)[] ? E : R extends object ? Listed<R> : never;
  type Item<R, K> = 0 extends 1 & R ? any : K extends keyof R ? Element<R[K]> : [Found<R>] extends [never] ? any : Found<R>;
  /** Await it for every item, or walk it with \`for await\`. */
  interface Pages<T> extends Promise<T[]>, AsyncIterable<T> {}
  interface Response<T> { status: number; headers: Record<string, string>; body: T }

  interface Api<All, Unlisted = false> {
    ${SHORTHAND_METHODS.map(declareMethod).join('\n    ')}
    paginate<P extends Path<All, 'GET'>, K extends string = ''>(path: Known<All, 'GET', P, Unlisted>, options: Unchecked & PageOptions & { items?: K }): Pages<Item<Returns<All, 'GET', P>, K>>;
    paginate<P extends Path<All, 'GET'>, K extends string = ''>(path: Known<All, 'GET', P, Unlisted>, ...options: Options<All, 'GET', P, PageOptions & { items?: K }>): Pages<Item<Returns<All, 'GET', P>, K>>;
    request<M extends string, P extends Path<All, M>>(options: { method: M; path: Known<All, Uppercase<M>, P, Unlisted> } & Unchecked): Promise<Response<Returns<All, M, P>>>;
    request<M extends string, P extends Path<All, M>>(options: { method: M; path: Known<All, Uppercase<M>, P, Unlisted> } & Given<Args<All, M, P>>): Promise<Response<Returns<All, M, P>>>;
  }

  /** What a failed call throws. An \`api_error\` has the response. */
  interface Failure extends Error, Partial<Response<any>> {
    code: ${ERROR_CODES.map((code) => `'${code}'`).join(' | ')};
  }

  interface Hit {
    api?: string;
    op?: string;
    recipe?: string;
    guide?: string;
    type?: string;
    summary?: string;
    description?: string;
    call?: string;
    document?: string;
    args?: string;
    returns?: string;
    text?: string;
    paginated?: true;
    needs?: Record<string, string>;
    deprecated?: true;
    approval?: true;
  }
  interface SearchOptions { also?: readonly string[]; api?: string; method?: string; limit?: number; detail?: 'auto' | 'brief' | 'full' }
  interface SearchAnswer { hits: Hit[]; more?: string[]; types?: Record<string, string>; apis?: Json[]; weak?: true; hint?: string }
}

declare const results: {
  /** The whole of a result that was cut, by its \`truncated.id\`. */
  get(id: string): Promise<any>;
};
declare const catalog: {
  search(query?: string, options?: Keyhole.SearchOptions): Promise<Keyhole.SearchAnswer>;
  describe(op: string): Promise<Keyhole.Hit & { types?: Record<string, string> }>;
  operations(api?: string): Promise<(Keyhole.Hit & { api: string; op: string })[]>;
};
/** Shows things to the person, at no cost in tokens. */
declare const display: {
  table(rows: readonly unknown[], options?: { title?: string }): void;
  chart(rows: readonly unknown[], options: { type?: 'bar' | 'line' | 'scatter'; x: string; y: string | string[]; title?: string }): void;
  image(bytes: Uint8Array | string, mimeType: string): void;
  /** Hands over a file. Rows become CSV, unless the name ends in .json, .jsonl or .tsv. */
  file(name: string, data: string | Uint8Array | object): void;
};
/** Puts a question to the person. */
declare function ask<const Choice extends string = string>(message: string, options?: { choices?: readonly Choice[] }): Promise<Choice>;
declare function sleep(ms: number): Promise<void>;

declare function setTimeout<A extends unknown[]>(callback: (...args: A) => void, ms?: number, ...args: A): number;
declare function clearTimeout(id: number | undefined): void;
declare function queueMicrotask(callback: () => void): void;
declare function atob(base64: string): string;
declare function btoa(text: string): string;
declare function structuredClone<T>(value: T): T;

interface Console {
  ${['log', 'info', 'warn', 'error', 'debug', 'table', 'dir', 'trace'].map((level) => `${level}(...values: any[]): void;`).join('\n  ')}
}
declare var console: Console;
interface Crypto { randomUUID(): \`\${string}-\${string}-\${string}-\${string}-\${string}\` }
declare var crypto: Crypto;
interface URL {
  ${['href', 'protocol', 'username', 'password', 'host', 'hostname', 'port', 'pathname', 'search', 'hash'].map((part) => `${part}: string;`).join('\n  ')}
  readonly origin: string;
  readonly searchParams: URLSearchParams;
  toJSON(): string;
}
${declareWebGlobal('URL', '{ new (url: string | URL, base?: string | URL): URL; canParse(url: string, base?: string): boolean }')}
interface URLSearchParams {
  readonly size: number;
  append(name: string, value: string): void;
  delete(name: string): void;
  get(name: string): string | null;
  getAll(name: string): string[];
  has(name: string): boolean;
  set(name: string, value: string): void;
  sort(): void;
  forEach(callback: (value: string, name: string) => void): void;
  keys(): IterableIterator<string>;
  values(): IterableIterator<string>;
  entries(): IterableIterator<[string, string]>;
  [Symbol.iterator](): IterableIterator<[string, string]>;
}
${declareWebGlobal('URLSearchParams', 'new (init?: string | Record<string, string> | Iterable<readonly string[]>) => URLSearchParams')}
interface TextEncoder { encode(text?: string): Uint8Array }
${declareWebGlobal('TextEncoder', 'new () => TextEncoder')}
interface TextDecoder { decode(bytes?: Uint8Array | ArrayBuffer): string }
${declareWebGlobal('TextDecoder', 'new (encoding?: string) => TextDecoder')}
`

/** An API that is called `files` keeps that name, and this is then left out. */
export const FILES_GLOBAL = `/** The gateway's folder for files. */
declare const files: {
  list(): Promise<string[]>;
  text(name: string): Promise<string>;
  read(name: string): Promise<Uint8Array>;
  write(name: string, data: string | Uint8Array | object, options?: { overwrite?: boolean }): Promise<{ name: string; bytes: number }>;
  open(name: string): Promise<Keyhole.FileHandle>;
};
`
