/** Fusing and densifying cohorts, beside the last release and `bcftools merge`. */
import { concatenateVcfs } from "../core/formats/vcf/concatenate.ts";
import { columnLine } from "../core/formats/vcf/header.ts";
import { BgzfCodec } from "../core/runtime/io/bgzf_codec.ts";
import { utf8 } from "../core/runtime/io/chunks.ts";
import { readAll, withInput } from "../core/runtime/io/input.ts";
import { Random } from "../core/runtime/random.ts";
import { BASELINE, checkOut, targetBesideBaseline } from "./baseline.ts";
import { generateGvcf, randomBases } from "./generate_gvcf.ts";
import {
  commandIn,
  coppiceCommand,
  measure,
  medians,
  ratio,
  REPOSITORY,
  seconds,
  table,
  THREADS,
  verdict,
  words,
} from "./measure.ts";
import { findPeer } from "./peers.ts";
import { DATA } from "./public_trees.ts";

const PARTS = 4;
/**
 * The peer takes over ten minutes on the larger cohort. It is stopped, and the ratio is then a
 * minimum.
 */
const PEER_SECONDS = 120;

/** Copies of a real gVCF, each without a fortieth of its records, so that they differ. */
async function writeRealCohort(folder: string, codec: BgzfCodec): Promise<string[]> {
  const text = new TextDecoder().decode(
    await withInput(`${DATA}/gvcf/gatk/HG00268.g.vcf.gz`, "", readAll),
  );
  const lines = text.trimEnd().split("\n");
  const header = lines.filter((line) => line.startsWith("##"));
  return await Array.fromAsync({ length: 16 }, async (_, sample) => {
    const random = new Random(sample);
    const records = lines.slice(header.length + 1).filter(() => random.below(40) > 0);
    return await writeIndexed(`${folder}/real${sample}.vcf.gz`, [
      ...header,
      columnLine([`s${sample}`]),
      ...records,
    ], codec);
  });
}

async function writeGeneratedCohort(folder: string, codec: BgzfCodec): Promise<string[]> {
  const genome = randomBases(100_000, 1);
  return await Array.fromAsync(
    { length: 2000 },
    (_, i) =>
      writeIndexed(`${folder}/s${i}.vcf.gz`, generateGvcf(`s${i}`, genome, i, i === 0), codec),
  );
}

async function writeIndexed(
  path: string,
  lines: readonly string[],
  codec: BgzfCodec,
): Promise<string> {
  await concatenateVcfs([utf8(`${lines.join("\n")}\n`)], path, { codec });
  return path;
}

export async function cohortSpeed(folder: string): Promise<void> {
  const baseline = await checkOut(BASELINE, folder);
  const hasPeer = await findPeer("bcftools");
  using codec = new BgzfCodec(THREADS);
  const row = table(
    "Cohorts",
    ...["Samples", "The release", "fuse", "Ratio", "MiB", "Groups and regions", "Over fuse"],
    ...["fuse and densify", "bcftools merge", "Ratio"],
  );
  for (const write of [writeRealCohort, writeGeneratedCohort]) {
    const paths = await write(folder, codec);
    const list = `${folder}/list`;
    await Deno.writeTextFile(list, paths.join("\n"));
    const [cohort, dense] = ["cohort", "dense"].map((name) => `${folder}/${name}.vcf.gz`);
    const fuse = words(`blocks fuse -b 20,30,40 --list ${list}`);
    const [then, now] = await medians(
      3,
      [baseline, REPOSITORY].map((root) => () =>
        measure(commandIn(root, [...fuse, "-o", cohort], THREADS))
      ),
    );
    const [densified] = await medians(3, [
      () => measure(coppiceCommand("blocks", "densify", cohort, "-o", dense)),
    ]);
    const both = { seconds: now.seconds + densified.seconds };
    const divided = { seconds: await secondsInParts(fuse, folder) };
    const merge = `bcftools merge --gvcf - --threads ${THREADS} -l ${list} -Oz -o ${dense}`;
    const peer = hasPeer
      ? await measure([
        "bash",
        "-c",
        `ulimit -n 8192 && timeout ${PEER_SECONDS} ${merge} || [ $? = 124 ]`,
      ])
      : undefined;
    const cost = divided.seconds / now.seconds;
    row(
      ...[
        paths.length,
        seconds(then),
        seconds(now),
        ratio(then, now, targetBesideBaseline({ "61de9a8": 3 })),
        `${Math.round(now.memory)} / ${Math.round(then.memory)}`,
      ],
      ...[seconds(divided), `${cost.toFixed(1)}×, ${verdict(cost <= 2)}`],
      ...[seconds(both), peer ? seconds(peer) : "", peer ? ratio(peer, both, 3) : ""],
    );
  }
}

/** The sum over groups of samples, and then over regions of all the groups. */
async function secondsInParts(fuse: readonly string[], folder: string): Promise<number> {
  const parts = Array.from({ length: PARTS }, (_, i) => `${i + 1}/${PARTS}`);
  const groups = parts.map((_, i) => `${folder}/group${i}.vcf.gz`);
  const commands = [
    ...parts.map((part, i) => [...fuse, "--group", part, "-o", groups[i]]),
    ...parts.map((
      part,
    ) => ["blocks", "fuse", ...groups, "--shard", part, "-o", `${folder}/part.vcf.gz`]),
  ];
  const runs = await Array.fromAsync(commands, (args) => measure(coppiceCommand(...args)));
  return runs.reduce((sum, run) => sum + run.seconds, 0);
}
