/** Building a tree from a large outbreak's genotypes, with amplicons missing as in real samples. */
import { readTree } from "../core/parsimony/io/read_tree.ts";
import { writeText } from "../core/runtime/io/output.ts";
import { BASELINE, checkOut, targetBesideBaseline } from "./baseline.ts";
import { mapleRecords } from "./maple_records.ts";
import {
  commandIn,
  measureScore,
  medians,
  ratio,
  REPOSITORY,
  type Scored,
  seconds,
  table,
  verdict,
} from "./measure.ts";
import { DATA } from "./public_trees.ts";

const SPEED_TARGET = targetBesideBaseline({ "61de9a8": 8 });
const GROWTH_TARGET = 15;

export async function largeBuild(folder: string): Promise<void> {
  const { reference, records } = mapleRecords(
    await readTree({ mat: `${DATA}/trees/larch-AY103.pb.gz` }),
  );
  const baseline = await checkOut(BASELINE, folder);
  const input = `${folder}/samples.maple`;
  const build = (root: string): Promise<Scored> =>
    measureScore(commandIn(root, ["optimize", "-D", input, "-o", `${folder}/out.pb`]));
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
    const target = count === records.length ? SPEED_TARGET : targetBesideBaseline({ "61de9a8": 1 });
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
