/** Building a tree from a large outbreak's genotypes, with amplicons missing as in real samples. */
import { SET_LETTERS } from "../core/formats/bases.ts";
import { readTree } from "../core/parsimony/io/read_tree.ts";
import { ownSet, siteOf } from "../core/parsimony/tree/changes.ts";
import { dataOf, type Tree } from "../core/parsimony/tree/tree.ts";
import { writeText } from "../core/runtime/io/output.ts";
import { Random } from "../core/runtime/random.ts";
import { BASELINE, checkOut } from "./baseline.ts";
import {
  commandIn,
  measure,
  medians,
  ratio,
  REPOSITORY,
  type Scored,
  seconds,
  table,
  verdict,
} from "./measure.ts";
import { DATA } from "./public_trees.ts";

const GENOME_LENGTH = 30_000;
const AMPLICON_LENGTH = 300;
const DROPOUT = 0.03;
const SPEED_TARGET = 8;
const GROWTH_TARGET = 15;

export async function largeBuild(folder: string): Promise<void> {
  const { reference, records } = mapleRecords(
    await readTree({ mat: `${DATA}/trees/larch-AY103.pb.gz` }),
  );
  const baseline = await checkOut(BASELINE, folder);
  const input = `${folder}/samples.maple`;
  const build = async (root: string): Promise<Scored> => {
    const run = await measure(commandIn(root, ["optimize", "-D", input, "-o", `${folder}/out.pb`]));
    return { ...run, score: JSON.parse(run.stdout).score };
  };
  const row = table(
    `Building from larch-AY103's genotypes, beside ${BASELINE}`,
    ...[
      "Samples",
      "Score",
      "Release's score",
      "Time",
      "Release's time",
      "Ratio",
      "MiB",
      "Release's MiB",
    ],
  );

  const times: number[] = [];
  for (const count of [Math.round(records.length / 10), records.length]) {
    await writeText(input, [reference, ...records.slice(0, count)]);
    const [now] = await medians(3, [() => build(REPOSITORY)]);
    const then = await build(baseline);
    const target = count === records.length ? SPEED_TARGET : 1;
    const score = `${now.score}, ${verdict(now.score <= then.score)}`;
    row(
      count,
      score,
      then.score,
      seconds(now),
      seconds(then),
      ratio(then, now, target),
      now.memory,
      then.memory,
    );
    times.push(now.seconds);
  }
  const growth = times[1] / times[0];
  console.log(
    `\nTen times the samples take ${growth.toFixed(1)} times as long: ${
      verdict(growth <= GROWTH_TARGET)
    }`,
  );
}

/**
 * A tree's leaves in a random order, as MAPLE records. The reference is A where the tree has no
 * site.
 */
function mapleRecords(tree: Tree): { reference: string; records: string[] } {
  const { parent, reference, changeStart, changes } = dataOf(tree).states;
  const random = new Random(1);
  const genome = Array<string>(GENOME_LENGTH).fill("A");
  tree.positions.forEach((position, site) => genome[position - 1] = SET_LETTERS[reference[site]]);
  const leaves = [...parent.keys()].filter((node) => tree.names[node] !== "");
  random.shuffle(leaves);

  const records = leaves.map((leaf, i) => {
    const bases = new Map<number, string>();
    for (let node = leaf; node >= 0; node = parent[node]) {
      for (const change of changes.subarray(changeStart[node], changeStart[node + 1])) {
        const position = tree.positions[siteOf(change)];
        if (!bases.has(position)) bases.set(position, SET_LETTERS[ownSet(change)]);
      }
    }
    const amplicons = [...Array(GENOME_LENGTH / AMPLICON_LENGTH).keys()];
    const lost = amplicons.filter(() => random.next() < DROPOUT);
    const isCalled = (position: number): boolean =>
      !lost.includes(Math.floor((position - 1) / AMPLICON_LENGTH));
    const differences = [...bases].filter(([position, base]) =>
      base !== genome[position - 1] && isCalled(position)
    );
    return [
      `>s${i}\n`,
      ...differences.map(([position, base]) => `${base}\t${position}\n`),
      ...lost.map((amplicon) => `n\t${amplicon * AMPLICON_LENGTH + 1}\t${AMPLICON_LENGTH}\n`),
    ].join("");
  });
  return { reference: `>reference\n${genome.join("")}\n`, records };
}
