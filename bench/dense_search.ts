/** The default search of DNA alignments on one thread, beside the last release. */
import { basename } from "node:path";
import { SET_LETTERS } from "../core/formats/bases.ts";
import { readAlignment } from "../core/formats/matrix/read_alignment.ts";
import { withInput } from "../core/runtime/io/input.ts";
import { BASELINE, checkOut, targetBesideBaseline } from "./baseline.ts";
import { optimizeIn } from "./large_search.ts";
import { medians, REPOSITORY, seconds, table, verdict } from "./measure.ts";
import { DATA } from "./public_trees.ts";

const REPEATS = 3;
/** The share of the release's time that all the alignments together may take. */
const TIME_TARGET = targetBesideBaseline({ "419e850": 0.6 });
const SCORE_TOLERANCE = 0.0005;

const CLASSIC = [
  ...["DS1.fasta", "DS7.fasta", "raxml-150.phy", "raxml-714.phy.gz", "raxml-2000.phy.gz"],
  "zilla500.phy",
];

export async function denseSearch(folder: string): Promise<void> {
  const baseline = await checkOut(BASELINE, folder);
  const treebase = await Array.fromAsync(Deno.readDir(`${DATA}/treebase`), ({ name }) => name);
  const paths = [
    ...treebase.filter((name) => name.startsWith("dna_")).sort().map((name) => `treebase/${name}`),
    ...CLASSIC.map((name) => `alignments/${name}`),
  ].map((path) => `${DATA}/${path}`);

  for (const hasReference of [false, true]) {
    const row = table(
      `Alignments ${hasReference ? "with -R" : "alone"} beside ${BASELINE}, medians of ${REPEATS}`,
      ...["Alignment", "Score", "Release's", "Time", "Release's", "MiB", "Release's"],
    );
    const total = { then: 0, now: 0 };
    for (const path of paths) {
      const inputs = ["--alignment", path];
      if (hasReference) inputs.push("-R", await writeReference(path, folder));
      const [then, now] = await medians(
        REPEATS,
        [baseline, REPOSITORY].map((root) => () => optimizeIn(root, inputs, folder, 1, "out.pb")),
      );
      const score = `${now.score}, ${verdict(now.score <= then.score * (1 + SCORE_TOLERANCE))}`;
      const name = basename(path).replace(/(?:_\d+_\d+)?\..*/, "");
      row(name, score, then.score, seconds(now), seconds(then), now.memory, then.memory);
      total.then += then.seconds;
      total.now += now.seconds;
    }
    const share = total.now / total.then;
    const met = TIME_TARGET === undefined ? "" : `, ${verdict(share <= TIME_TARGET)}`;
    const times = `${total.now.toFixed(1)} s against ${total.then.toFixed(1)} s`;
    console.log(`\nAll take ${times}: ${Math.round(share * 100)}%${met}`);
  }
}

/** A reference that has, in each column, the first base that any sequence has there. */
async function writeReference(alignment: string, folder: string): Promise<string> {
  const letters: string[] = [];
  const visitDna = ({ sets }: { sets: Uint8Array }): void =>
    sets.forEach((set, column) => {
      if (!"ACGT".includes(letters[column] ?? "N")) letters[column] = SET_LETTERS[set];
    });
  await withInput(alignment, "", (input) => readAlignment(input, { visitDna, warn: () => {} }));
  const path = `${folder}/reference.fa`;
  await Deno.writeTextFile(path, `>reference\n${letters.join("")}\n`);
  return path;
}
