import { formatBytes, formatCount } from "../../core/runtime/errors.ts";
import { writeText } from "../../core/runtime/io/output.ts";
import type { Progress, ReadingProgress, TaskOptions, Warning } from "../../core/runtime/task.ts";
import type { CommonFlags } from "./command.ts";

/** A label and a value, or `false` for a row that does not apply. */
export type SummaryRow = readonly [label: string, value: string] | false;

const MAX_BAR_WIDTH = 20;
const MIN_BAR_WIDTH = 8;

// The minimum time between two redraws on a terminal, and between two plain lines elsewhere.
const REDRAW_MS = 100;
const LINE_MS = 5000;

const ERASE_LINE = "\r\x1b[K";
const RED = 31;
const YELLOW = 33;

const isTerminal = Deno.stderr.isTerminal();
let barIsShown = false;

/** A command's progress, warnings and summary. All go to standard error, except JSON. */
export class Reporter {
  #shownAt = performance.now();
  #stage: unknown;

  constructor(private readonly flags: Pick<CommonFlags, "json" | "quiet">) {}

  /**
   * Shows `text`, with a bar if `done` (0 to 1) is known. Off a terminal it prints a line now and
   * then, and when `stage` changes.
   */
  progress(text: string, done?: number, stage?: unknown): void {
    const now = performance.now();
    const due = now - this.#shownAt >= (isTerminal ? REDRAW_MS : LINE_MS);
    if (this.flags.quiet || (!due && stage === this.#stage)) return;
    this.#shownAt = now;
    this.#stage = stage;
    const percent = done === undefined ? "" : `${Math.floor(done * 100)}%`;
    if (!isTerminal) return print(`${text}${percent && `, ${percent} done`}`);

    // A line that reached the last column would wrap, and could not be erased.
    write(ERASE_LINE + progressLine(text, done, terminalWidth() - 1));
    barIsShown = true;
  }

  /**
   * Listeners for a library function whose work is to read its inputs. `text` says what it does.
   */
  whileReading(text: string): TaskOptions<ReadingProgress> {
    return {
      onProgress: ({ bytes, done }) => this.progress(`${text}, ${formatBytes(bytes)}`, done),
      onWarn: this.onWarn,
    };
  }

  readonly onProgress = ({ stage, done }: Progress): void => this.progress(stage, done);

  readonly onWarn = ({ message }: Warning): void => this.warn(message);

  note(text: string): void {
    if (!this.flags.quiet) print(text);
  }

  warn(text: string): void {
    print(`${paint("warning:", YELLOW)} ${text}`);
  }

  /** Prints `fields` under `--json`, and `rows` of a label and a value otherwise. */
  async summary(fields: object, rows: readonly SummaryRow[]): Promise<void> {
    eraseBar();
    if (this.flags.json) return await writeText("-", [JSON.stringify(fields), "\n"]);
    const shown = rows.filter((row) => row !== false);
    const width = Math.max(...shown.map(([label]) => label.length));
    for (const [label, value] of shown) this.note(`${label.padEnd(width)}  ${value}`);
  }
}

/** In a narrow terminal the bar shrinks, and then the text is cut. The percentage always shows. */
export function progressLine(text: string, done: number | undefined, width: number): string {
  if (done === undefined) return text.slice(0, width);
  const percent = `${Math.floor(done * 100)}%`.padStart(4);
  const room = width - percent.length - 3;
  const barWidth = Math.min(MAX_BAR_WIDTH, Math.max(MIN_BAR_WIDTH, room - text.length));
  const filled = Math.round(done * barWidth);
  const bar = "█".repeat(filled) + "░".repeat(barWidth - filled);
  return `${text.slice(0, Math.max(0, room - barWidth))}  ${bar} ${percent}`.slice(-width);
}

export function printError(message: string): void {
  print(`${paint("error:", RED)} ${message}`);
}

export function formatSeconds(seconds: number): string {
  return `${seconds.toFixed(2)} s`;
}

/** A row for each of some counts, under its key. */
export function countRows(counts: Record<string, number>): [string, string][] {
  return Object.entries(counts).map(([label, count]) => [label, formatCount(count)]);
}

/** The lines of a table: the first column to the left, and the others to the right. */
export function alignColumns(rows: readonly (readonly string[])[]): string[] {
  const widths = rows[0].map((_, i) =>
    rows.reduce((widest, row) => Math.max(widest, row[i].length), 0)
  );
  const pad = (cell: string, i: number): string =>
    i === 0 ? cell.padEnd(widths[i]) : cell.padStart(widths[i]);
  return rows.map((row) => `${row.map(pad).join("  ").trimEnd()}\n`);
}

/** The seconds since the process began, to the millisecond. */
export function elapsedSeconds(): number {
  return Math.round(performance.now()) / 1000;
}

function paint(text: string, colour: number): string {
  return isTerminal && !Deno.noColor ? `\x1b[${colour}m${text}\x1b[0m` : text;
}

function print(line: string): void {
  eraseBar();
  write(`${line}\n`);
}

function eraseBar(): void {
  if (barIsShown) write(ERASE_LINE);
  barIsShown = false;
}

function write(text: string): void {
  const bytes = new TextEncoder().encode(text);
  try {
    for (let at = 0; at < bytes.length;) at += Deno.stderr.writeSync(bytes.subarray(at));
  } catch {
    // Nobody reads the log any more, which is no reason to lose the results.
  }
}

function terminalWidth(): number {
  try {
    return Deno.consoleSize().columns || 80;
  } catch {
    return 80;
  }
}
