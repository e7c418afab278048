import { InputError } from "../../runtime/errors.ts";

/** Where a tree's Newick starts in a NEXUS file, and the names that its tokens stand for. */
export interface NexusTree {
  readonly at: number;
  readonly translation: ReadonlyMap<string, string>;
}

/** Finds the `tree` commands, and the `translate` command before each. */
export function nexusTrees(text: string, place: string): NexusTree[] {
  const trees: NexusTree[] = [];
  let translation = new Map<string, string>(),
    words: string[] = [],
    isInTrees = false,
    isInTree = false;
  for (
    const { 0: token, index } of text.matchAll(
      /\[[^\]]*\]?|'[^']*(?:''[^']*)*'?|"[^"]*"?|[;,=]|[^\s;,=['"]+/g,
    )
  ) {
    const command = words[0]?.toLowerCase();
    if (token[0] === "[" || /^#nexus$/i.test(token) || (isInTree && token !== ";")) continue;
    if (token === "=" && isInTrees && (command === "tree" || command === "utree")) {
      trees.push({ at: index + 1, translation });
      isInTree = true;
    } else if (token !== ";") {
      if (token !== ",") {
        words.push(/^['"]/.test(token) ? token.slice(1, -1).replaceAll("''", "'") : token);
      }
    } else {
      if (command === "begin") {
        [isInTrees, translation] = [words[1]?.toLowerCase() === "trees", new Map()];
      }
      if (command === "translate") {
        if (words.length % 2 === 0) {
          throw new InputError(
            `${place}: TRANSLATE must list pairs of a token and a name. Quote names that have spaces.`,
          );
        }
        for (let i = 1; i < words.length; i += 2) translation.set(words[i], words[i + 1]);
      }
      [words, isInTree] = [[], false];
    }
  }
  if (trees.length > 0) return trees;
  throw new InputError(
    `${place}: this is a NEXUS file without a tree; a Newick tree is needed here.`,
  );
}
