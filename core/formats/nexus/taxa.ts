import { nameKey } from "../matrix/matrix.ts";
import { type NexusCommand, type NexusScanner, settingsOf } from "./scanner.ts";

/** What the commands so far have said about a file's taxa and titles. */
export class NexusContext {
  /** The current block's TITLE, and by kind the titles that its LINK names. */
  title: string | undefined;
  links: Map<string, string | undefined> = new Map();
  readonly #taxaByTitle = new Map<string, string[]>();
  #latestTaxa: string[] = [];

  constructor(private readonly scanner: NexusScanner) {}

  /** Those of the TAXA block that the current one is linked to, or else of the latest. */
  get taxa(): readonly string[] {
    return this.#taxaByTitle.get(nameKey(this.links.get("taxa") ?? "")) ?? this.#latestTaxa;
  }

  /** Reads a command if it is one of those that say such things. */
  read({ name }: NexusCommand): void {
    const { scanner } = this;
    if (name === "begin") {
      this.title = undefined;
      this.links = new Map();
    } else if (name === "title") {
      this.title = scanner.rest().map(({ text }) => text).join("");
    } else if (name === "link") {
      for (const [kind, title] of settingsOf(scanner.rest())) this.links.set(kind, title);
    } else if (name === "taxlabels") {
      this.#latestTaxa = [];
      while (scanner.peek() !== ";") this.#latestTaxa.push(scanner.name());
      if (this.title) this.#taxaByTitle.set(nameKey(this.title), this.#latestTaxa);
    }
  }
}

/**
 * A function from a label, or else a number from 1, to its taxon's name. Others stay as they are.
 */
export function taxonLookup(taxa: readonly string[]): (label: string) => string {
  const exact = new Set(taxa);
  const byKey = new Map(taxa.map((name) => [nameKey(name), name]));
  return (label) => {
    if (exact.has(label)) return label;
    const numbered = /^\d+$/.test(label) ? taxa[Number(label) - 1] : undefined;
    return byKey.get(nameKey(label)) ?? numbered ?? label;
  };
}
