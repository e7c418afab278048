import { IntList } from "../../runtime/collections/int_list.ts";
import { InputError, quote } from "../../runtime/errors.ts";
import { CommentEnds } from "./comments.ts";
import {
  CLOSE,
  COLON,
  COMMA,
  COMMENT,
  DOUBLE_QUOTE,
  OPEN,
  QUOTE,
  SEMICOLON,
  SPACE,
} from "./marks.ts";

/** A tree's shape, with nodes in preorder. Branch lengths and inner labels are not kept. */
export interface Topology {
  /** Per node; -1 for the root. */
  readonly parent: Int32Array;
  /** Per node: a leaf's name, or "" for an inner node. Only in a MAT may a leaf have no name. */
  readonly names: string[];
  /** Set if the leaves' names are numbers that count the rows of a matrix, from this one. */
  readonly numberedFrom?: 0 | 1;
  /** What the comments `[&R]` and `[&W 1/2]` say in NEXUS. */
  readonly isRooted?: boolean;
  readonly weight?: number;
}

/** Whether every leaf has a number for its name. */
export function areNumbers(names: readonly string[]): boolean {
  return names.every((name) => /^\d*$/.test(name));
}

/** A tree whose leaves are numbered, with the names of those rows. */
export function nameByRows(tree: Topology, taxa: readonly string[], file: string): Topology {
  const names = tree.names.map((number) => {
    const name = number && taxa[Number(number) - tree.numberedFrom!];
    if (name !== undefined) return name;
    throw new InputError(
      `${file}: the leaf ${number} is not among the ${taxa.length} rows of the matrix, which ` +
        `count from ${tree.numberedFrom}.`,
    );
  });
  return { ...tree, names, numberedFrom: undefined };
}

/** Parses all the trees of a text. `()`, from which `usher` grows a tree, is none. */
export function parseNewickTrees(text: string, place: string): Topology[] {
  if (/^\s*\(\s*\)\s*;?\s*$/.test(text)) return [];
  const parser = new Parser(text, place, false);
  const trees = [parser.parse()];
  while (!parser.isAtEnd()) trees.push(parser.parse());
  return trees;
}

/** Parses the tree at a place in a text. `end` is one past its ";". */
export function parseNewickAt(
  text: string,
  place: string,
  at: number,
): { tree: Topology; end: number } {
  const parser = new Parser(text, place, false, at);
  const tree = parser.parse();
  return { tree, end: parser.at };
}

/** Parses one tree. With `literal`, as in a MAT, quotes and brackets are parts of names. */
export function parseNewick(text: string, place: string, literal: boolean = false): Topology {
  const parser = new Parser(text, place, literal);
  const tree = parser.parse();
  if (parser.isAtEnd()) return tree;
  throw new InputError(`${place}: there is more after the ";". Give one tree per file.`);
}

class Parser {
  #at: number;
  readonly #comments: CommentEnds;

  constructor(
    private readonly text: string,
    private readonly place: string,
    private readonly literal: boolean,
    at: number = 0,
  ) {
    this.#at = at;
    this.#comments = new CommentEnds(text);
  }

  get at(): number {
    return this.#at;
  }

  parse(): Topology {
    const parent = new IntList();
    const names: string[] = [];
    let open = -1;
    let depth = 0;
    if (this.#at > 0 && this.#peek() !== OPEN) this.#fail('what follows the ";" is not a tree.');
    do {
      // Each turn reads the inner nodes that open, one leaf, and the inner nodes that then close.
      while (this.#take(OPEN)) {
        parent.push(open);
        open = names.length;
        names.push("");
        depth++;
      }
      const name = this.#label();
      if (name === "" && (!this.literal || this.#peek() < 0)) {
        this.#fail(this.#peek() < 0 ? unclosed(depth) : "a leaf has no name. Name every leaf.");
      }
      parent.push(open);
      names.push(name);
      this.#skipLength();
      while (this.#peek() === CLOSE) {
        if (open < 0) this.#fail('unbalanced parentheses: this ")" closes nothing.');
        open = parent.data[open];
        depth--;
        this.#at++;
        this.#label();
        this.#skipLength();
      }
    } while (open >= 0 && this.#take(COMMA));
    this.#expectEnd(depth);
    return { parent: parent.toArray(), names };
  }

  isAtEnd(): boolean {
    return this.#peek() < 0;
  }

  #expectEnd(depth: number): void {
    const next = this.#peek();
    if (next === COMMA) this.#fail('unbalanced parentheses: this "," is outside all of them.');
    if (next >= 0 && next !== SEMICOLON) {
      this.#fail(
        `unexpected ${quote(this.text.slice(this.#at, this.#at + 20))}. Is a "," missing?`,
      );
    }
    if (depth > 0) this.#fail(unclosed(depth));
    this.#at++;
  }

  /** The next character that is not blank or in a comment, or -1 at the end. */
  #peek(): number {
    const { text } = this;
    for (; this.#at < text.length; this.#at++) {
      const code = text.charCodeAt(this.#at);
      if (code === COMMENT && !this.literal) {
        const end = this.#comments.find(this.#at);
        if (end < 0) this.#fail('a comment has no closing "]".');
        this.#at = end;
      } else if (code > SPACE) {
        return code;
      }
    }
    return -1;
  }

  #take(code: number): boolean {
    const found = this.#peek() === code;
    if (found) this.#at++;
    return found;
  }

  #label(): string {
    const first = this.#peek();
    if (this.literal || (first !== QUOTE && first !== DOUBLE_QUOTE)) return this.#word();
    const mark = this.text[this.#at];
    const start = this.#at + 1;
    let end = this.text.indexOf(mark, start);

    // A doubled quotation mark stands for one within the name.
    while (end >= 0 && this.text[end + 1] === mark) end = this.text.indexOf(mark, end + 2);
    if (end < 0) this.#fail(`a name has no closing ${mark}.`);
    this.#at = end + 1;
    return this.text.slice(start, end).replaceAll(mark + mark, mark);
  }

  /** Unquoted text. Some programs wrap lines in the middle of it. */
  #word(): string {
    const { text } = this;
    const start = this.#at;
    let at = start;
    let blanks = false;
    for (; at < text.length; at++) {
      const code = text.charCodeAt(at);
      if (code > SEMICOLON) {
        if (code === COMMENT && !this.literal) break;
      } else if (code >= COLON || code === COMMA || code === OPEN || code === CLOSE) {
        break;
      } else if (code <= SPACE) {
        blanks = true;
      }
    }
    this.#at = at;
    const word = text.slice(start, at);
    return blanks ? word.split(/[\r\n]/).map((part) => part.trim()).join("") : word;
  }

  #skipLength(): void {
    while (this.#take(COLON)) {
      this.#peek();
      const length = this.#word();
      if (this.literal || !Number.isNaN(Number(length)) || /^-?(?:nan|inf)$/i.test(length)) {
        continue;
      }
      this.#fail(`the branch length ${quote(length)} is no number. Quote names that hold a ":".`);
    }
  }

  #fail(problem: string): never {
    const lines = this.text.slice(0, this.#at).split(/\r\n?|\n/);
    const column = lines[lines.length - 1].length + 1;
    throw new InputError(`${this.place} line ${lines.length}, column ${column}: ${problem}`);
  }
}

function unclosed(depth: number): string {
  return depth === 0
    ? "there is no tree."
    : `unbalanced parentheses: the tree ends with ${depth} still open. Is the file truncated?`;
}
