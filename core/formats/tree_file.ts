import { type Input, readAll } from "../runtime/io/input.ts";
import { LIMITS } from "../runtime/io/limits.ts";
import { decodeText } from "../runtime/io/lines.ts";
import { detectFormat, expectFormat } from "./detect.ts";
import { readWholeText } from "./matrix/whole_text.ts";
import { parseNewickTrees, type Topology } from "./newick/read.ts";
import { parseNexusTrees } from "./nexus/trees.ts";

/** Reads the trees of a file: bare Newick, NEXUS, or TNT's `tread`. */
export async function readTreeFile(input: Input): Promise<Topology[]> {
  expectFormat(input, "a Newick tree", "newick", "nexus", "tnt");
  const format = detectFormat(input);
  if (format === "nexus") return parseNexusTrees(await readWholeText(input), input.name);
  if (format === "tnt") {
    const { parseTntTrees } = await import("./tnt/tread.ts");
    return parseTntTrees(await readWholeText(input), input.name);
  }
  return parseNewickTrees(decodeText(await readAll(input, LIMITS.text), input.name), input.name);
}
