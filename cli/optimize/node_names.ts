import { openInput } from "../../core/runtime/io/input.ts";
import { forEachTextLine } from "../../core/runtime/io/lines.ts";
import { findNodes, type Tree } from "../../optimize.ts";

/** The names in a list with commas, unless the whole text is a leaf's name. */
export function splitNames(text: string, tree: Tree): string[] {
  return tree.names.includes(text) ? [text] : text.split(",").map((name) => name.trim());
}

/** The nodes that a file names, one on each line. */
export async function readFrozenNodes(path: string, tree: Tree): Promise<number[]> {
  const names: string[] = [];
  using input = await openInput(path, path);
  await forEachTextLine(input, (name) => {
    if (!name.startsWith("#")) names.push(name);
  });
  return findNodes(tree, names, path);
}
