/** The variables that Node itself may need. */
const INHERITED = ['NODE_OPTIONS', 'ELECTRON_RUN_AS_NODE', 'LD_LIBRARY_PATH']

/** Returns the environment for a helper process. Other variables are withheld, because they may hold credentials. */
export const getNodeEnvironment = (): NodeJS.ProcessEnv =>
  Object.fromEntries(INHERITED.map((name) => [name, process.env[name]]))
