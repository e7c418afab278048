import type { Fail } from "../matrix/matrix.ts";
import { checkDecoded, failAt } from "../matrix/whole_text.ts";
import { CommentEnds } from "../newick/comments.ts";

/** A word, a mark or a quoted text of a command. */
export interface Token {
  readonly text: string;
  readonly isQuoted: boolean;
}

/** The start of a command. Both names are in lower case. */
export interface NexusCommand {
  readonly block: string;
  readonly name: string;
}

const TOKEN = /'[^']*(?:''[^']*)*'|"[^"]*"|[;,=()*]|[^\s;,=()*['"][^\s;,=()*["]*/y;
/** Unquoted names hold marks that NEXUS does not allow them, and a row's cells hold many. */
const WORD = /[^\s;[]+/y;
const QUOTES = `'"`;

/** Steps through a NEXUS file, past its blanks and comments. */
export class NexusScanner {
  at = 0;
  /** Whether the last `peek` has passed the end of a line. */
  isOnNewLine = false;
  readonly #comments: CommentEnds;
  #isInCommand = false;

  constructor(readonly text: string, readonly file: string) {
    this.#comments = new CommentEnds(text);
  }

  /** Each command, `begin` and `end` too. What the caller does not read of one is skipped. */
  *commands(): Generator<NexusCommand> {
    let block = "";
    while (this.peek() !== "") {
      const name = this.token().text.toLowerCase();
      if (name === "#nexus" || name === ";") continue;
      this.#isInCommand = true;
      if (name === "begin") block = this.rest()[0]?.text.toLowerCase() ?? "";
      const isEnd = name === "end" || name === "endblock";
      yield { block, name: isEnd ? "end" : name };
      if (isEnd) block = "";
      while (this.#isInCommand && this.peek() !== "") this.token();
    }
  }

  /** The next character that counts, or "" at the end of the file. */
  peek(): string {
    const { text } = this;
    for (; this.at < text.length; this.at++) {
      const letter = text[this.at];
      if (letter === "\n" || letter === "\r") {
        this.isOnNewLine = true;
      } else if (letter === "[") {
        const end = this.#comments.find(this.at);
        if (end < 0) throw this.fail('a comment has no closing "]".');
        this.at = end;
      } else if (letter > " " && !/\s/.test(letter)) {
        return letter;
      }
    }
    return "";
  }

  token(): Token {
    const first = this.peek();
    if (first === "") throw this.fail('the file ends before this command\'s ";". Is it truncated?');
    const text = this.#take(TOKEN);
    if (text === undefined) throw this.fail(`this ${first} is never closed.`);
    if (text === ";") this.#isInCommand = false;
    if (!QUOTES.includes(first)) return { text, isQuoted: false };
    return { text: text.slice(1, -1).replaceAll(first + first, first), isQuoted: true };
  }

  /** The tokens up to the command's ";". */
  rest(): Token[] {
    const tokens: Token[] = [];
    while (this.peek() !== ";") tokens.push(this.token());
    this.token();
    return tokens;
  }

  /** All up to the next blank, comment or ";". There must be some. */
  word(): string {
    return this.peek() === "" ? this.token().text : this.#take(WORD)!;
  }

  /** A taxon's name, quoted or not. */
  name(): string {
    const name = QUOTES.includes(this.peek()) ? this.token().text : this.word();
    checkDecoded(name, this.fail);
    return name;
  }

  /** Makes errors for the place where it is now. */
  get fail(): Fail {
    return failAt(this.text, this.at, this.file);
  }

  #take(pattern: RegExp): string | undefined {
    pattern.lastIndex = this.at;
    const found = pattern.exec(this.text)?.[0];
    this.at += found?.length ?? 0;
    this.isOnNewLine = false;
    return found;
  }
}

/** Whether a token is this mark or keyword, which is given in lower case. */
export function isWord(token: Token | undefined, word: string): boolean {
  return token?.isQuoted === false && token.text.toLowerCase() === word;
}

/** The settings of a command such as `FORMAT gap=- interleave`, by their names in lower case. */
export function settingsOf(tokens: readonly Token[]): Map<string, string | undefined> {
  const settings = new Map<string, string | undefined>();
  for (let i = 0; i < tokens.length;) {
    const name = tokens[i++].text.toLowerCase();
    let value: string | undefined;
    if (isWord(tokens[i], "=")) {
      value = tokens[i + 1]?.text ?? "";
      i += 2;
      // A value such as `mixed(dna:1-9, standard:10-12)` goes on to its closing bracket.
      const goesOn = isWord(tokens[i], "(");
      while (goesOn && !value.endsWith(")") && i < tokens.length) value += tokens[i++].text;
    }
    settings.set(name, value);
  }
  return settings;
}
