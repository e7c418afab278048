/** The base class of every error that coppice throws on purpose. */
export class CoppiceError extends Error {
  /** Takes a message that gives the place, the cause and the remedy. */
  constructor(message: string, options?: ErrorOptions) {
    super(message, options);
    this.name = new.target.name;
  }
}

/** A file that cannot be read or written, or data that is malformed or inconsistent. */
export class InputError extends CoppiceError {}

/** Arguments or options that make no sense, whatever the data. */
export class UsageError extends CoppiceError {}

/** A backend that is absent, or that failed while it worked. */
export class BackendError extends CoppiceError {}

/** An error at a line of a text file. */
export function lineError(file: string, line: number, problem: string): InputError {
  return new InputError(`${file} line ${line}: ${problem}`);
}

/** The message of anything thrown, without the system call that Deno appends. */
export function causeOf(error: unknown): string {
  const message = error instanceof Error ? error.message : String(error);
  // Deno ends the system's message with its number, and Node wraps it in its code and the call.
  return message.replace(/ \(os error \d+\).*$/s, "").replace(/^E[A-Z]+: ([^,]*), .*$/s, "$1");
}

/** A user's text as it appears in a message: quoted, on one line, and short. */
export function quote(text: string): string {
  return JSON.stringify(shorten(text));
}

/** The start of a text that may be too long for a message. */
export function shorten(text: string): string {
  return text.length > 100 ? `${text.slice(0, 100)}…` : text;
}

/** The first few of `names`, and how many follow. */
export function quoteSome(names: readonly string[], shown: number = 5): string {
  const first = names.slice(0, shown).map(quote).join(", ");
  return names.length > shown ? `${first} and ${names.length - shown} more` : first;
}

/** A size as it appears in a message. */
export function formatBytes(bytes: number): string {
  const power = Math.min(4, Math.floor(Math.log2(Math.max(bytes, 1)) / 10));
  if (power === 0) return `${bytes} bytes`;
  const size = bytes / 1024 ** power;
  return `${size.toFixed(size < 10 ? 1 : 0)} ${"KMGT"[power - 1]}iB`;
}

/** A number with its thousands set off. `Intl` would add to the start-up time. */
export function formatCount(count: number): string {
  return String(count).replace(/(?<!\..*)\B(?=(\d{3})+(?!\d))/g, ",");
}
