/** The identity behind a request. Runs, kept results and sign-in tokens belong to one `user`. */
export interface Caller {
  user: string
  scopes: readonly string[]
}

/** The single user of stdio, the command line, and HTTP without `http.auth`. */
export const LOCAL_CALLER: Caller = { user: 'local', scopes: [] }

/** Stands for the user when the gateway asks a server for its description, which it does for none of its users. */
export const NO_USER = ''
