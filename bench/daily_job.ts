/** `place` beside `usher`, and an outbreak's daily job of placing and optimising. */
import { shardRange } from "../core/formats/shards/shard.ts";
import { readTree } from "../core/parsimony/io/read_tree.ts";
import { mutationsOf } from "../core/parsimony/model/tree.ts";
import { readAll, withInput } from "../core/runtime/io/input.ts";
import { Random } from "../core/runtime/random.ts";
import { coppice, measure, seconds, table, THREADS, verdict } from "./measure.ts";
import { findPeer } from "./peers.ts";
import { DATA } from "./public_trees.ts";

const PRUNED_SAMPLES = 1000;
const DAYS = 10;

/** Samples are pruned from a real labelled tree, and looked up on the rest by both programs. */
export async function placement(folder: string): Promise<void> {
  if (!await findPeer("usher") || !await findPeer("matUtils")) return;
  const whole = `${DATA}/trees/taxonium-tfci.pb`;
  const [list, vcf, pruned, tree, tsv] = ["list", "new.vcf", "pruned.pb", "tree.pb", "ours.tsv"]
    .map((name) => `${folder}/${name}`);
  const { names, condensed } = await readTree({ mat: whole });
  const samples = names.filter(Boolean).flatMap((name) => condensed.get(name) ?? name);
  new Random(1).shuffle(samples);
  await Deno.writeTextFile(list, `${samples.slice(0, PRUNED_SAMPLES).join("\n")}\n`);
  const extract = ["matUtils", "extract", "-i", whole, "-s", list, "-d", folder];
  await measure([...extract, "-v", "new.vcf"]);
  await measure([...extract, "-p", "-o", "pruned.pb"]);
  await coppice("optimize", "-i", pruned, "-o", tree);

  const row = table(
    `${PRUNED_SAMPLES} samples of taxonium-tfci, looked up on the rest`,
    ...["Tree", "coppice", "usher -n", "Higher score", "Lower score", "Same number of places"],
    ...["Unique in both", "Other clade", "Of those, beside a labelled leaf"],
  );
  for (const [label, mat] of [["As pruned", pruned], ["Optimised", tree]]) {
    const ours = await coppice("place", "-i", mat, "-v", vcf, "--no-add", "--table", tsv);
    const theirs = await measure([
      "usher",
      "-i",
      mat,
      "-v",
      vcf,
      "-n",
      "-d",
      folder,
      "-T",
      `${THREADS}`,
    ]);
    const stats = await rowsByName(`${folder}/placement_stats.tsv`);
    const clades = await rowsByName(`${folder}/clades.txt`);
    const compared = [...await rowsByName(tsv)].slice(1).map(
      ([name, [score, places, first, , second]]) => {
        const [theirScore, theirPlaces] = stats.get(name)!;
        const theirClades = clades.get(name)!.map((text) =>
          text.split("*")[0].replace("UNDEFINED", "")
        );
        return {
          excess: Number(score) - Number(theirScore),
          sameCount: places === theirPlaces,
          isUnique: places === "1" && theirPlaces === "1",
          otherClades: [first, second].filter((clade, column) => clade !== theirClades[column]),
        };
      },
    );

    const { annotations, names: leaves } = mutationsOf(await readTree({ mat }));
    const leafLabels = new Set(
      [...annotations].flatMap(([node, [{ labels }]]) => leaves.isEmptyAt(node) ? [] : labels),
    );
    const higher = compared.filter(({ excess }) => excess > 0).length;
    const unique = compared.filter(({ isUnique }) => isUnique);
    const differing = unique.filter(({ otherClades }) => otherClades.length > 0);
    row(
      ...[
        label,
        seconds(ours),
        seconds(theirs),
        mat === tree ? `${higher}, ${verdict(higher === 0)}` : higher,
      ],
      compared.filter(({ excess }) => excess < 0).length,
      compared.filter(({ sameCount }) => sameCount).length,
      unique.length,
      differing.length,
      differing.filter(({ otherClades }) => otherClades.every((clade) => leafLabels.has(clade)))
        .length,
    );
  }
}

async function rowsByName(path: string): Promise<Map<string, string[]>> {
  const rows = (await Deno.readTextFile(path)).split("\n").filter(Boolean).map((line) =>
    line.split("\t")
  );
  return new Map(rows.map(([name, ...cells]) => [name, cells]));
}

/** Writes a tenth of a MAPLE file's samples for each day, in its order, and returns the paths. */
export async function writeDays(maple: string, folder: string): Promise<string[]> {
  const text = new TextDecoder().decode(await withInput(maple, maple, readAll));
  const [reference, ...samples] = text.split(/^(?=>)/m);
  return await Array.fromAsync({ length: DAYS }, async (_, day) => {
    const own = samples.slice(...shardRange({ index: day + 1, count: DAYS }, samples.length));
    const path = `${folder}/day${day + 1}.maple`;
    await Deno.writeTextFile(path, reference + own.join(""));
    return path;
  });
}

export async function dailyJob(folder: string): Promise<void> {
  const maple = `${DATA}/trees/B.1.429.maple.gz`;
  const tree = `${folder}/tree.pb`;
  const [first, ...later] = await writeDays(maple, folder);
  const atOnce = await coppice("optimize", "-D", maple, "-o", tree);
  const row = table(
    `Ten days of B.1.429; built at once, it scores ${atOnce.score}`,
    ...["Ambiguity", "Score", "By the observed genotypes", "Excess", "Placing, s", "Optimising, s"],
  );
  for (const flags of [["--keep-ambiguity"], []]) {
    let last = await coppice("optimize", "-D", first, "-o", tree, ...flags);
    let placing = 0;
    let optimising = last.seconds;
    for (const day of later) {
      placing += (await coppice("place", "-i", tree, "-D", day, "-o", tree, ...flags)).seconds;
      last = await coppice("optimize", "-i", tree, "-o", tree);
      optimising += last.seconds;
    }
    const observed = await coppice("score", "-i", tree, "-D", maple);
    const excess = last.score / atOnce.score - 1;
    const isKept = flags.length > 0;
    row(
      ...[isKept ? "Kept" : "Resolved each day", last.score, observed.score],
      `${(100 * excess).toFixed(2)}%${isKept ? `, ${verdict(excess <= 0.001)}` : ""}`,
      ...[placing.toFixed(1), optimising.toFixed(1)],
    );
  }
}
