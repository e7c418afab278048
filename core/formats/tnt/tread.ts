import { IntList } from "../../runtime/collections/int_list.ts";
import { InputError, quote } from "../../runtime/errors.ts";
import type { Fail } from "../matrix/matrix.ts";
import { checkDecoded, failAt } from "../matrix/whole_text.ts";
import { areNumbers, nameByRows, type Topology } from "../newick/read.ts";
import { isCommand, type TntCommand, tntCommands } from "./commands.ts";
import { parseTntMatrix } from "./xread.ts";

/** A bracket, the "*" between two trees, a node's tag, or a leaf. */
const ITEM = /[()*]|=[^\s()*]*|[^\s()*,=]+/g;

/** The trees of a TNT file. Leaves are names, or numbers from 0 for the rows of its matrix. */
export function parseTntTrees(text: string, file: string): Topology[] {
  const commands = [...tntCommands(text, file)];
  const trees = commands.filter((command) => isCommand(command, "tread", 2))
    .flatMap((command) => parseTread(command, (at) => failAt(text, command.at + at, file)));
  if (trees.length === 0) {
    throw new InputError(`${file}: this is a TNT file without a tree (tread).`);
  }

  const isNumbered = trees.every(({ names }) => areNumbers(names));
  if (!isNumbered) return trees;
  if (!commands.some((command) => isCommand(command, "xread", 2))) {
    return trees.map((tree) => ({ ...tree, numberedFrom: 0 }));
  }
  const { taxa } = parseTntMatrix(text, file, { warn: () => {} });
  return trees.map((tree) => nameByRows({ ...tree, numberedFrom: 0 }, taxa, file));
}

function parseTread({ body }: TntCommand, failAt: (at: number) => Fail): Topology[] {
  const trees: Topology[] = [];
  const parent = new IntList();
  let names: string[] = [];
  let open = -1;
  for (const { 0: item, index } of body.matchAll(ITEM)) {
    if (item.startsWith("=") || (item === "*" && open < 0)) continue;
    const isEmptyGroup = item === ")" && open === names.length - 1;
    if (item === "*" || isEmptyGroup || (open < 0 && item !== "(")) {
      throw failAt(index)(`unexpected ${quote(item)}. Are the parentheses balanced?`);
    }
    if (item !== ")") {
      checkDecoded(item, failAt(index));
      parent.push(open);
      if (item === "(") open = names.length;
      names.push(item === "(" ? "" : item);
      continue;
    }
    open = parent.data[open];
    if (open >= 0) continue;
    trees.push({ parent: parent.toArray(), names });
    parent.length = 0;
    names = [];
  }
  if (open >= 0) throw failAt(body.length)("unbalanced parentheses: a tree is still open.");
  return trees;
}
