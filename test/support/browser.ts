import fs from 'node:fs'
import path from 'node:path'
import { chromium } from 'playwright-core'
import { onTestFinished } from 'vitest'

const NAMES = ['chromium', 'chromium-browser', 'google-chrome']
const OFFLINE = [
  '--disable-gpu',
  '--disable-quic',
  '--no-first-run',
  '--disable-background-networking',
  '--disable-component-update',
  '--disable-sync',
  '--no-proxy-server',
  '--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1, EXCLUDE localhost',
]

/** Chromium from the PATH, able to reach loopback only, closed when the test ends. */
export async function openBrowser() {
  const candidates = process.env.PATH.split(path.delimiter).flatMap((dir) => NAMES.map((name) => path.join(dir, name)))
  const executablePath = candidates.find((file) => fs.existsSync(file))
  if (!executablePath) throw new Error(`None of ${NAMES.join(', ')} is on the PATH`)
  const browser = await chromium.launch({ executablePath, args: OFFLINE })
  onTestFinished(() => browser.close())
  return browser
}

/** Saves a picture of the page for a person to look at, where SCREENSHOTS names a folder. */
export async function screenshot(page, name) {
  const folder = process.env.SCREENSHOTS
  if (folder) await page.screenshot({ path: path.join(folder, `${name}.png`), fullPage: true })
}
