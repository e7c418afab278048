/** Finds the ends of the comments in one text. In NEXUS they nest. */
export class CommentEnds {
  #nests = true;

  constructor(private readonly text: string) {}

  /** The index of the "]" that closes the comment at `start`, or -1. */
  find(start: number): number {
    const { text } = this;
    const bracket = /[[\]]/g;
    bracket.lastIndex = start;
    for (let depth = 0; this.#nests;) {
      const found = bracket.exec(text);
      // Some programs end a comment at its first "]", so their files may not balance.
      if (!found) this.#nests = false;
      else depth += found[0] === "[" ? 1 : -1;
      if (found && depth === 0) return found.index;
    }
    return text.indexOf("]", start);
  }
}
