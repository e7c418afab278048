/** The TREES blocks of a NEXUS file. */
import { InputError } from "../../runtime/errors.ts";
import { checkDecoded } from "../matrix/whole_text.ts";
import { areNumbers, parseNewickAt, type Topology } from "../newick/read.ts";
import { MatrixBlocks } from "./characters.ts";
import { isWord, NexusScanner, type Token } from "./scanner.ts";
import { NexusContext, taxonLookup } from "./taxa.ts";

/** Reads the trees, with each leaf named as its TRANSLATE table or TAXA block has it. */
export function parseNexusTrees(text: string, file: string): Topology[] {
  const scanner = new NexusScanner(text, file);
  const context = new NexusContext(scanner);
  const trees: Topology[] = [];
  let translation = new Map<string, string>();
  let lookUp = taxonLookup([]);
  for (const command of scanner.commands()) {
    const { block, name } = command;
    context.read(command);
    if (block !== "trees") continue;
    if (name === "begin") translation = new Map();
    if (name === "begin" || name === "link") lookUp = taxonLookup(context.taxa);
    if (name === "translate") translation = readTranslation(scanner);
    if (name !== "tree" && name !== "utree") continue;

    const tree = readTreeCommand(scanner);
    const names = tree.names.map((label) => translation.get(label) ?? lookUp(label));
    for (const name of names) checkDecoded(name, scanner.fail);
    const isBare = translation.size === 0 && context.taxa.length === 0;
    trees.push({ ...tree, names, numberedFrom: isBare && areNumbers(names) ? 1 : undefined });
  }
  if (trees.length === 0) {
    throw new InputError(`${file}: this is a NEXUS file without a tree; a tree is needed here.`);
  }
  return trees.some(({ numberedFrom }) => numberedFrom) ? nameByMatrix(trees, text, file) : trees;
}

/** A NEXUS file of some trees, from their Newick text. */
export function* formatNexusTrees(
  taxa: readonly string[],
  trees: Iterable<{ newick: Iterable<string>; isRooted: boolean }>,
): Generator<string> {
  yield `#NEXUS\n\nBEGIN TAXA;\n  DIMENSIONS NTAX=${taxa.length};\n  TAXLABELS\n`;
  for (const name of taxa) yield `    ${quoteNexusName(name)}\n`;
  yield "  ;\nEND;\n\nBEGIN TREES;\n  TRANSLATE\n";
  for (const [i, name] of taxa.entries()) {
    yield `    ${i + 1} ${quoteNexusName(name)}${i + 1 < taxa.length ? "," : ""}\n`;
  }
  yield "  ;\n";
  let count = 0;
  for (const { newick, isRooted } of trees) {
    count++;
    yield `  TREE tree_${count} = [&${isRooted ? "R" : "U"}] `;
    yield* newick;
    yield "\n";
  }
  yield "END;\n";
}

/** NEXUS has more marks than Newick. An underscore stays bare, as it is in the matrices. */
function quoteNexusName(name: string): string {
  const isPlain = /^[\p{L}\p{N}_.]+$/u.test(name) && !/^\d+$/.test(name);
  return isPlain ? name : `'${name.replaceAll("'", "''")}'`;
}

function readTranslation(scanner: NexusScanner): Map<string, string> {
  const { fail } = scanner;
  const translation = new Map<string, string>();
  let words: Token[] = [];
  for (const token of [...scanner.rest(), { text: ",", isQuoted: false }]) {
    if (!isWord(token, ",")) {
      words.push(token);
      continue;
    }
    // An unquoted name may hold marks, which end a token. Some files leave out the commas.
    const hasMarks = words.some(({ text, isQuoted }) => !isQuoted && "=()*".includes(text));
    const texts = words.map(({ text }) => text);
    const pairs = hasMarks ? [texts[0], texts.slice(1).join("")] : texts;
    if (pairs.length % 2 !== 0) {
      throw fail("TRANSLATE must list pairs of a token and a name. Quote names that have spaces.");
    }
    for (let i = 0; i < pairs.length; i += 2) translation.set(pairs[i], pairs[i + 1]);
    words = [];
  }
  return translation;
}

function readTreeCommand(scanner: NexusScanner): Topology {
  const start = scanner.at;
  while (scanner.peek() !== "=") {
    if (isWord(scanner.token(), ";")) throw scanner.fail('a TREE command has no "=".');
  }
  scanner.token();
  scanner.peek();
  const comments = scanner.text.slice(start, scanner.at);
  const [, share, whole = 1] = /\[&W\s+([\d.e-]+)(?:\s*\/\s*([\d.]+))?\s*\]/i.exec(comments) ?? [];
  const { tree, end } = parseNewickAt(scanner.text, scanner.file, scanner.at);
  // The scanner goes on from the tree's ";".
  scanner.at = end - 1;
  return {
    ...tree,
    isRooted: /\[&R\]/i.test(comments),
    weight: share === undefined ? undefined : Number(share) / Number(whole),
  };
}

/**
 * Without a TAXA block, a leaf's number is that of its row in the file's matrix, if there is one.
 */
function nameByMatrix(trees: Topology[], text: string, file: string): Topology[] {
  const scanner = new NexusScanner(text, file);
  const blocks = new MatrixBlocks(scanner, new NexusContext(scanner));
  for (const command of scanner.commands()) blocks.read(command);
  if (blocks.matrices.length === 0) return trees;
  const lookUp = taxonLookup(blocks.matrices[0].matrix.taxa);
  return trees.map((tree) => ({ ...tree, names: tree.names.map(lookUp), numberedFrom: undefined }));
}
