import { fileURLToPath } from "node:url";
import { arraysOfTables } from "../core/formats/tables/arrays.ts";
import { writeTreesFile } from "../core/formats/tables/kastore.ts";
import type { Tables } from "../core/formats/tables/tables.ts";
import { writeOutputs } from "../core/runtime/io/output.ts";
import { writeTables } from "../core/treeseq/write_tables.ts";
import {
  coppiceCommand,
  measureAfresh,
  type Measured,
  medians,
  ratio,
  seconds,
  table,
  verdict,
} from "./measure.ts";
import { hasPythonModule, PYTHON } from "./peers.ts";
import { wrightFisher } from "./wright_fisher.ts";

const PEER = fileURLToPath(new URL("./simplify_peer.py", import.meta.url));
const SHAPES = [[1000, 2000], [10_000, 200], [100_000, 20]];

export async function simplifySpeed(folder: string): Promise<void> {
  const hasPeer = await hasPythonModule("tskit");
  if (!hasPeer) {
    console.log(`\n${PYTHON} has no tskit, so it is not timed and no ratio is checked.`);
  }
  const [sorted, unsorted, output] = ["sorted", "unsorted", "out"].map((name) =>
    `${folder}/${name}.trees`
  );
  const row = table(
    "simplify, 4 million edges: coppice / tskit",
    ...["Population × generations", "Output edges", "The call", "1.5×"],
    ...["Unsorted, whole run", "2×", "Peak MiB", "60%"],
  );
  for (const [size, generations] of SHAPES) {
    const tables = wrightFisher(size, generations);
    await writeOutputs([{ destination: sorted, chunks: writeTables(tables) }]);
    await writeUnsorted(unsorted, tables);
    const both = (input: string, ...flags: string[]): (() => Promise<Measured>)[] => [
      () => measureAfresh(coppiceCommand("simplify", input, "-o", output), output),
      ...hasPeer ? [() => measureAfresh([PYTHON, PEER, input, output, ...flags], output)] : [],
    ];
    const call = (run: Measured): Measured => ({
      ...run,
      seconds: JSON.parse(run.stdout).simplifySeconds,
    });
    const [ours, theirs] = await medians(9, both(sorted).map((run) => () => run().then(call)));
    const [whole, theirWhole] = await medians(5, both(unsorted, "--sort"));
    const edges = JSON.parse(ours.stdout).edges.after;
    const memory = Math.max(ours.memory, whole.memory);
    const shape = `${size.toLocaleString("en")} × ${generations.toLocaleString("en")}`;
    if (!theirs) {
      row(shape, edges, seconds(ours), "", seconds(whole), "", memory, "");
      continue;
    }
    if (JSON.parse(theirs.stdout).edges.after !== edges) throw new Error("the results differ");
    const theirMemory = Math.min(theirs.memory, theirWhole.memory);
    row(
      ...[shape, edges, `${seconds(ours)} / ${seconds(theirs)}`, ratio(theirs, ours, 1.5)],
      ...[`${seconds(whole)} / ${seconds(theirWhole)}`, ratio(theirWhole, whole, 2)],
      `${Math.round(memory)} / ${Math.round(theirMemory)}`,
      `${Math.round(100 * memory / theirMemory)}%, ${verdict(memory <= 0.6 * theirMemory)}`,
    );
  }
}

export async function simplifyGrowth(folder: string): Promise<void> {
  const input = `${folder}/growth.trees`;
  const output = `${folder}/out.trees`;
  const row = table(
    "simplify, unsorted, population 10,000",
    "Edges",
    "Whole run",
    "Per million edges",
    "Peak MiB",
  );
  for (const generations of [200, 500, 1000, 2000]) {
    const edges = 20_000 * generations;
    await writeUnsorted(input, wrightFisher(10_000, generations));
    const [run] = await medians(3, [
      () => measureAfresh(coppiceCommand("simplify", input, "-o", output), output),
    ]);
    row(edges, seconds(run), seconds({ seconds: run.seconds / edges * 1e6 }), run.memory);
  }
}

/** A `.trees` file of the tables as they are, without an index. */
export async function writeUnsorted(path: string, tables: Tables): Promise<void> {
  const arrays = arraysOfTables(tables, {
    insertion: new Int32Array(0),
    removal: new Int32Array(0),
  });
  for (const key of arrays.keys()) if (key.startsWith("indexes/")) arrays.delete(key);
  await writeOutputs([{ destination: path, chunks: writeTreesFile(arrays) }]);
}
