import { InputError } from "../../runtime/errors.ts";

/** Where a tree's Newick starts in a NEXUS file, and the names that its tokens stand for. */
export interface NexusTree {
  readonly at: number;
  readonly translation: ReadonlyMap<string, string>;
}

/** A comment, a quoted name, a mark, or a word. */
const TOKEN = /\[[^\]]*\]?|'[^']*(?:''[^']*)*'?|"[^"]*"?|[;,=]|[^\s;,=['"]+/g;

/** Finds the `tree` commands, and the `translate` command before each. */
export function nexusTrees(text: string, place: string): NexusTree[] {
  const trees: NexusTree[] = [];
  let translation = new Map<string, string>();
  // The words of the current command, which a ";" ends.
  let words: string[] = [];
  let isInTreesBlock = false;
  let isInNewick = false;

  for (const { 0: token, index } of text.matchAll(TOKEN)) {
    if (token[0] === "[" || /^#nexus$/i.test(token) || (isInNewick && token !== ";")) continue;
    const command = words[0]?.toLowerCase();
    if (token === "=" && isInTreesBlock && (command === "tree" || command === "utree")) {
      trees.push({ at: index + 1, translation });
      isInNewick = true;
    } else if (token === ";") {
      if (command === "begin") {
        isInTreesBlock = words[1]?.toLowerCase() === "trees";
        translation = new Map();
      }
      if (command === "translate") addTranslations(translation, words.slice(1), place);
      words = [];
      isInNewick = false;
    } else if (token !== ",") {
      words.push(/^['"]/.test(token) ? token.slice(1, -1).replaceAll("''", "'") : token);
    }
  }
  if (trees.length > 0) return trees;
  throw new InputError(
    `${place}: this is a NEXUS file without a tree; a Newick tree is needed here.`,
  );
}

function addTranslations(translation: Map<string, string>, words: string[], place: string): void {
  if (words.length % 2 !== 0) {
    throw new InputError(
      `${place}: TRANSLATE must list pairs of a token and a name. Quote names that have spaces.`,
    );
  }
  for (let i = 0; i < words.length; i += 2) translation.set(words[i], words[i + 1]);
}
