import { shorten } from "../../runtime/errors.ts";
import { failAt } from "../matrix/whole_text.ts";

/** One of TNT's commands, which a ";" ends. */
export interface TntCommand {
  /** In lower case. */
  readonly name: string;
  /** What follows the name and any quoted title, and where that starts in the file's text. */
  readonly body: string;
  readonly at: number;
}

/** TNT takes any start of a command's name that is long enough to tell it from the others. */
export function isCommand({ name }: TntCommand, full: string, shortest: number): boolean {
  return name.length >= shortest && full.startsWith(name);
}

/** A file's commands, up to the `proc/;` that ends it. */
export function* tntCommands(text: string, file: string): Generator<TntCommand> {
  const head = /\s*([a-z]*)\s*(?:'[^']*')?/iy;
  for (let start = 0; start < text.length;) {
    head.lastIndex = start;
    const [found, name] = head.exec(text)!;
    const at = start + found.length;
    const end = text.indexOf(";", at);
    if (name !== "" && end < 0 && !/^proc/i.test(name)) {
      throw failAt(text, at, file)(`${shorten(name)} has no closing ";". Is the file truncated?`);
    }
    const command = { name: name.toLowerCase(), body: text.slice(at, end), at };
    if (end < 0 || (isCommand(command, "procedure", 1) && /^\s*\//.test(command.body))) return;
    yield command;
    start = end + 1;
  }
}
