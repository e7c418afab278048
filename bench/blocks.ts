import { TrailingStart } from "../core/blocks/fuse/trailing_start.ts";
import { BgzfCodec } from "../core/runtime/io/bgzf_codec.ts";
import { encodeText } from "../core/runtime/io/chunks.ts";
import { readAll, withInput } from "../core/runtime/io/input.ts";
import { writeOutputs } from "../core/runtime/io/output.ts";
import { Random } from "../core/runtime/random.ts";
import { generateGvcf, randomBases } from "./generate_gvcf.ts";
import { checkFused, gvcfContent } from "./gvcf_content.ts";
import {
  coppiceCommand,
  measure,
  measureAfresh,
  type Measured,
  medians,
  ratio,
  seconds,
  table,
  THREADS,
  verdict,
} from "./measure.ts";
import { findPeer } from "./peers.ts";
import { DATA } from "./public_trees.ts";

const COPIES = 13;
const GROUPS = "PASS:GQ>=40; PASS:GQ>=30; PASS:GQ>=20; PASS:-";
/** What the docs allow beyond `--max-memory`, in MiB. */
const overhead = (samples: number): number => 300 + 25 * samples / 1000;

/** Writes one real gVCF, repeated under several contig names, to `plain` and `plain.gz`. */
export async function writeRepeatedGvcf(plain: string): Promise<void> {
  const lines = new TextDecoder().decode(
    await withInput(`${DATA}/gvcf/gatk/HG00268.g.vcf.gz`, "", readAll),
  ).trimEnd().split("\n");
  const header = lines.filter((line) => line.startsWith("#"));
  const records = lines.slice(header.length);
  function* text(): Generator<string> {
    for (const line of header) {
      if (!line.startsWith("##contig=<ID=")) yield `${line}\n`;
      else for (let copy = 0; copy < COPIES; copy++) yield `${line.replace("ID=", `ID=${copy}`)}\n`;
    }
    for (let copy = 0; copy < COPIES; copy++) for (const line of records) yield `${copy}${line}\n`;
  }
  using codec = new BgzfCodec(THREADS);
  await writeOutputs([
    { destination: plain, chunks: encodeText(text()) },
    {
      destination: `${plain}.gz`,
      chunks: codec.deflate(encodeText(text()), undefined, 6),
      isEncoded: true,
    },
  ]);
}

export async function blocksSpeed(folder: string): Promise<void> {
  const hasPeer = await findPeer("bcftools");
  const plain = `${folder}/in.vcf`;
  await writeRepeatedGvcf(plain);
  const content = await gvcfContent(plain);
  const row = table(
    `blocks fuse, ${content.records.toLocaleString("en")} records, bands 20, 30, 40`,
    ...["Files", "coppice", "On one thread", "bcftools +gvcfz", "2×", "Peak MiB"],
    ...["Records left", "By bcftools"],
  );
  for (const [label, extension, type] of [["text", "", "v"], ["BGZF", ".gz", "z"]]) {
    const input = plain + extension;
    const output = `${folder}/out.vcf${extension}`;
    const command = coppiceCommand("blocks", "fuse", input, "-b", "20,30,40", "-o", output);
    const peer = ["bcftools", "+gvcfz", input, "-g", GROUPS, `-O${type}`, "-o", output];

    // A ratio means something only if both programs did the job, so both outputs are read first.
    const checkedRecords = async (program: string, line: string[]): Promise<number> => {
      await measure(line);
      const fused = await gvcfContent(output);
      await Deno.remove(output);
      checkFused(program, content, fused);
      return fused.records;
    };
    const ourRecords = await checkedRecords("coppice", command);
    const theirRecords = hasPeer ? await checkedRecords("bcftools", peer) : "";

    const [ours, alone, theirs] = await medians(5, [
      () => measureAfresh(command, output),
      () => measureAfresh([...command, "-T", "1"], output),
      ...hasPeer ? [() => measureAfresh(peer, output)] : [],
    ]);
    row(
      label,
      seconds(ours),
      seconds(alone),
      theirs ? seconds(theirs) : "",
      theirs ? ratio(theirs, ours, 2) : "",
      ours.memory,
      ourRecords,
      theirRecords,
    );
  }
}

/** Generated samples, of which the first has a single block as long as the contig. */
export async function blocksCohort(folder: string): Promise<void> {
  const genome = randomBases(100_000, 1);
  const list = `${folder}/list`;
  const paths: string[] = [];
  using codec = new BgzfCodec(1);
  for (let i = 0; i < 8000; i++) {
    const lines = generateGvcf(`s${i}`, genome, i, i === 0).map((line) => `${line}\n`);
    paths.push(`${folder}/s${i}.g.vcf.gz`);
    await Deno.writeFile(paths[i], ReadableStream.from(codec.deflate(encodeText(lines))));
  }
  const row = table(
    "blocks fuse, a generated cohort",
    ...[
      "Input",
      "Samples",
      "--max-memory",
      "Time",
      "Per 100 samples",
      "On disk, MiB",
      "Peak MiB",
      "Allowed",
    ],
  );
  const fuse = async (
    label: string,
    samples: number,
    cap: number,
    ...args: string[]
  ): Promise<Measured> => {
    const run = await measure(coppiceCommand("blocks", "fuse", "--max-memory", `${cap}M`, ...args));
    const onDisk = JSON.parse(run.stdout).temporaryBytes / 2 ** 20;
    const each = { seconds: 100 * run.seconds / samples };
    const allowed = Math.round(cap + overhead(samples));
    row(
      label,
      samples,
      `${cap}M`,
      seconds(run),
      seconds(each),
      onDisk,
      run.memory,
      `${allowed}, ${verdict(run.memory <= allowed)}`,
    );
    return run;
  };
  const sparse = `${folder}/cohort.vcf.gz`;
  const cohorts = [[200, 64], [500, 64], [1000, 64], [2000, 16, 64, 512], [8000, 16]];
  for (const [samples, ...caps] of cohorts) {
    await Deno.writeTextFile(list, paths.slice(0, samples).join("\n"));
    for (const cap of caps) {
      await fuse("gVCFs", samples, cap, "--list", list, "-b", "20,30,40", "-o", sparse);
    }
    for (const cap of samples < 2000 ? [] : caps) {
      await fuse(
        "one sparse VCF",
        samples,
        cap,
        sparse,
        "-b",
        "20",
        "-o",
        `${folder}/again.vcf.gz`,
      );
    }
  }
}

export function blocksTrailing(): Promise<void> {
  const row = table(
    "The trailing start, ns per locus",
    "Samples",
    "Blocks per locus",
    "Scan",
    "Tournament",
    "Chosen by density",
  );
  for (const [samples, changes] of [[50, 2], [50, 20], [2000, 2], [2000, 20], [2000, 200]]) {
    const times = (["scan", "tree", undefined] as const).map((method) => {
      const trailing = new TrailingStart(samples, method);
      const random = new Random(1);
      const loci = 4e7 / (samples + 50 * changes);
      const began = performance.now();
      for (let locus = 0; locus < loci; locus++) {
        for (let i = 1; i < changes; i++) trailing.set(random.below(samples), locus);
        trailing.set(trailing.first(), locus);
      }
      return (performance.now() - began) * 1e6 / loci;
    });
    row(samples, changes, ...times);
  }
  return Promise.resolve();
}
