import { printable } from "./usage.ts";

const BAR = 24;
const CLEAR_LINE = "\r\x1b[K";

export interface Terminal {
  isTTY?: boolean;
  columns?: number;
  write(text: string): unknown;
}

/** Lines of text and, on a terminal, a bar below them for the whole batch. */
export class Display {
  readonly #fractions = new Map<object, number>();
  #finished = 0;
  #shown = "";

  constructor(private readonly stream: Terminal, private readonly total: number, private readonly bar: boolean) {}

  advance(picture: object, fraction: number): void {
    if (!this.bar || !this.stream.isTTY) return;
    this.#fractions.set(picture, fraction);
    const done = [...this.#fractions.values()].reduce((sum, part) => sum + part, this.#finished) / this.total;
    const count = this.total > 1 ? ` ${this.#finished}/${this.total}` : "";
    const line = `[${"#".repeat(Math.floor(BAR * done)).padEnd(BAR, ".")}] ${Math.floor(100 * done)}%${count}`;
    // A line that wraps cannot be cleared.
    const fitted = line.slice(1 - (this.stream.columns || 80));
    if (fitted !== this.#shown) this.stream.write(CLEAR_LINE + (this.#shown = fitted));
  }

  /** Takes the bar away until the next `advance`. */
  finish(picture: object): void {
    this.#fractions.delete(picture);
    this.#finished++;
    this.#clear();
  }

  say(line: string): void {
    this.#clear();
    this.stream.write(`${printable(line)}\n`);
  }

  #clear(): void {
    if (this.#shown) this.stream.write(CLEAR_LINE);
    this.#shown = "";
  }
}
