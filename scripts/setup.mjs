// Installs what is missing, then builds. Each argument is a folder with a package of its own to install as well.
// It imports nothing but Node's own modules, since it runs on a fresh clone.
import { spawnSync } from 'node:child_process'
import fs from 'node:fs'
import path from 'node:path'

const root = path.resolve(import.meta.dirname, '..')
const { env } = process

const readJson = (...parts) => {
  const file = path.join(...parts)
  return fs.existsSync(file) ? JSON.parse(fs.readFileSync(file, 'utf8')) : undefined
}

function isInstalled(folder) {
  const { dependencies, devDependencies } = readJson(folder, 'package.json') ?? {}
  const locked = readJson(folder, 'package-lock.json')?.packages ?? {}
  return Object.keys({ ...dependencies, ...devDependencies }).every((name) => {
    const found = readJson(folder, 'node_modules', name, 'package.json')
    return found && found.version === (locked[`node_modules/${name}`] ?? found).version
  })
}

function run(command, args, options) {
  // stdout is kept free for the caller: `npm pack --json` prints its answer there.
  const { status, error } = spawnSync(command, args, { stdio: ['ignore', 2, 2], ...options })
  if (error) throw error
  if (status !== 0) process.exit(status ?? 1)
}

function install(folder, ...flags) {
  if (isInstalled(folder)) return
  console.error(`Installing the packages of ${path.relative(root, folder) || 'Keyhole'}…`)
  const verb = fs.existsSync(path.join(folder, 'package-lock.json')) ? 'ci' : 'install'
  // The flags of the npm that started us, such as --global or --dry-run, reach this one through the environment.
  const local = ['--global=false', '--location=project', '--dry-run=false', '--include=dev', '--prefix', folder]
  // isolated-vm asks for Node 24, which the `node` package brings, so npm's warning about engines is noise here.
  const args = [verb, ...local, '--no-audit', '--no-fund', '--loglevel=error', ...flags]
  const options = { cwd: folder, env: { ...env, KEYHOLE_SETTING_UP: '1' } }
  if (/npm-cli\.js$/.test(env.npm_execpath ?? '')) run(env.npm_node_execpath, [env.npm_execpath, ...args], options)
  else run('npm', args, { ...options, shell: process.platform === 'win32' })
}

// To prepare a git URL for a global install, npm links its temporary clone over the folder that it is unpacking into.
if (env._PACOTE_NO_PREPARE_ && env.npm_config_global === 'true' && env.npm_config_install_links !== 'true') {
  console.error(
    'npm cannot build a git URL during a global install. Run: npm install --global "$(npm pack --silent git+URL)"',
  )
  process.exit(1)
}

// npm runs this as `prepare` after every install, including our own and those that omit the build tools.
const wantsNoTools = /\bdev\b/.test(env.npm_config_omit ?? '') || env.NODE_ENV === 'production'
const hasNothingToPrepare = env.KEYHOLE_SETTING_UP || (wantsNoTools && fs.existsSync(path.join(root, 'dist')))

if (env.npm_lifecycle_event !== 'prepare' || !hasNothingToPrepare) {
  install(root)
  for (const folder of process.argv.slice(2)) install(path.join(root, folder), '--ignore-scripts')
  run(env.npm_node_execpath ?? process.execPath, [path.join(root, 'scripts/build.mjs')], { cwd: root })
}
