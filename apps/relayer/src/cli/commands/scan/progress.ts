const WIDTH = 24
/** Where a line cannot be redrawn, as in a log file, one is written for each such share. */
const LOGGED_STEP = 0.25

type Screen = Pick<NodeJS.WriteStream, 'isTTY' | 'write'>

export class ProgressBar {
  readonly #screen: Screen
  #loggedStep = -1

  constructor(screen: Screen = process.stderr) {
    this.#screen = screen
  }

  /** `share` is from 0 to 1, and 1 ends the bar's line. */
  show(share: number, label: string): void {
    const bar = '#'.repeat(Math.floor(share * WIDTH)).padEnd(WIDTH, '-')
    const line = `[${bar}] ${`${Math.floor(share * 100)}`.padStart(3)}% ${label}`
    const step = Math.floor(share / LOGGED_STEP)
    if (this.#screen.isTTY) this.#screen.write(`\r${line}\x1b[K${share === 1 ? '\n' : ''}`)
    else if (step > this.#loggedStep) this.#screen.write(`${line}\n`)
    this.#loggedStep = step
  }
}
