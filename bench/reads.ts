import { encodeText } from "../core/runtime/io/chunks.ts";
import { writeOutputs } from "../core/runtime/io/output.ts";
import { Random } from "../core/runtime/random.ts";
import { randomBases } from "./generate_gvcf.ts";
import {
  coppiceCommand,
  measure,
  measureAfresh,
  type Measured,
  medians,
  ratio,
  seconds,
  table,
  verdict,
} from "./measure.ts";
import { findPeer, isOnPath } from "./peers.ts";

const LENGTH = 5_400_000, PAIRS = 4_000_000, FEW_PAIRS = 1_000_000;

/** A genome with a SNP or an indel every 1,000 bases, which is wgsim's rate too. */
export async function writeSample(folder: string): Promise<void> {
  const bases = randomBases(LENGTH, 1),
    random = new Random(2),
    rows = ["##fileformat=VCFv4.2\n#CHROM\tPOS\tID\tREF\tALT\tQUAL\tFILTER\tINFO\tFORMAT\ts\n"];
  for (let at = 500; at < LENGTH - 10; at += 10 + random.below(1980)) {
    const ref = bases.slice(at, at + (random.next() < 0.07 ? 4 : 1));
    const alt = ref.length > 1
      ? ref[0]
      : random.next() < 0.08
      ? `${ref}TA`
      : "CGTA"["ACGT".indexOf(ref)];
    rows.push(
      `chr1\t${at + 1}\t.\t${ref}\t${alt}\t.\t.\t.\tGT\t${random.next() < 0.6 ? "0/1" : "1/1"}\n`,
    );
  }
  await writeOutputs([
    {
      destination: `${folder}/ref.fa`,
      chunks: encodeText([">chr1\n", bases.replace(/.{60}/g, "$&\n")]),
    },
    { destination: `${folder}/calls.vcf`, chunks: encodeText(rows) },
  ]);
}

export async function readsSpeed(folder: string): Promise<void> {
  const hasWgsim = await findPeer("wgsim"),
    hasArt = await findPeer("art_illumina"),
    out = `${folder}/out`;
  const oneCore = await isOnPath("taskset") ? ["taskset", "-c", "0"] : [],
    [ref, r1, r2] = [`${folder}/ref.fa`, `${out}/1.fq`, `${out}/2.fq`];
  await writeSample(folder);
  const afresh = (command: string[]) => async (): Promise<Measured> => {
    await Deno.mkdir(out);
    return await measureAfresh(command, out);
  };
  const ours = (pairs: number, ...flags: string[]): string[] =>
    coppiceCommand(
      "reads",
      "simulate",
      "-r",
      ref,
      "-v",
      `${folder}/calls.vcf`,
      "-n",
      `${pairs}`,
      "-1",
      r1,
      "-2",
      r2,
      ...flags,
    );
  const row = table(
    "reads simulate, 2×150 bases to plain FASTQ",
    "Program",
    "Pairs",
    "Time",
    "Reads per second",
    "Peak MiB",
    "Against",
    "Ratio",
  );
  const show = (label: string, pairs: number, run: Measured, ...against: string[]): void =>
    row(
      label,
      pairs,
      seconds(run),
      2 * pairs / run.seconds,
      run.memory,
      ...against.length > 0 ? against : ["", ""],
    );

  const [one, two, wgsim] = await medians(3, [
    afresh([...oneCore, ...ours(PAIRS), "-T", "1"]),
    afresh(ours(PAIRS)),
    ...hasWgsim
      ? [
        afresh([
          ...oneCore,
          "wgsim",
          "-N",
          `${PAIRS}`,
          "-1",
          "150",
          "-2",
          "150",
          "-d",
          "400",
          "-e",
          "0.003",
          "-S",
          "1",
          ref,
          r1,
          r2,
        ]),
      ]
      : [],
  ]);
  if (wgsim) show("wgsim", PAIRS, wgsim);
  show("coppice, one thread", PAIRS, one, ...wgsim ? ["2× wgsim", ratio(wgsim, one, 2)] : []);
  show("coppice, two threads", PAIRS, two, "1.7× one thread", ratio(one, two, 1.7));

  const art = [
    "art_illumina",
    "-ss",
    "HS25",
    "-p",
    "-l",
    "150",
    "-m",
    "400",
    "-s",
    "50",
    "-sam",
    "-na",
    "-c",
    `${FEW_PAIRS}`,
    "-i",
    ref,
    "-o",
    `${out}/art`,
  ];
  const [bamOne, bamTwo, theirs] = await medians(3, [
    afresh([...oneCore, ...ours(FEW_PAIRS, "--bam", `${out}/t.bam`), "-T", "1"]),
    afresh(ours(FEW_PAIRS, "--bam", `${out}/t.bam`)),
    ...hasArt ? [afresh([...oneCore, ...art])] : [],
  ]);
  if (theirs) show("ART with SAM", FEW_PAIRS, theirs);
  show(
    "coppice with BAM, one thread",
    FEW_PAIRS,
    bamOne,
    ...theirs ? ["5× ART", ratio(theirs, bamOne, 5)] : [],
  );
  show(
    "coppice with BAM, two threads",
    FEW_PAIRS,
    bamTwo,
    ...theirs ? ["5× ART", ratio(theirs, bamTwo, 5)] : [],
  );
  for (const pairs of [FEW_PAIRS / 4, 4 * FEW_PAIRS]) {
    show(
      "coppice with BAM, two threads",
      pairs,
      await afresh(ours(pairs, "--bam", `${out}/t.bam`))(),
    );
  }
}

/** Twelve contigs of 250 million bases, each one block of bases over and over. */
export async function readsTarget(folder: string): Promise<void> {
  const block = new TextEncoder().encode(randomBases(1e6, 1).replace(/.{100}/g, "$&\n")),
    fasta = `${folder}/large.fa`;
  const names = Array.from({ length: 12 }, (_, i) => `chr${i + 10}`), size = 7 + 250 * block.length;
  await writeOutputs([
    {
      destination: fasta,
      chunks: names.flatMap((name) => [...encodeText([`>${name}\n`]), ...Array(250).fill(block)]),
    },
    {
      destination: `${fasta}.fai`,
      chunks: encodeText(names.map((name, i) => `${name}\t250000000\t${i * size + 7}\t100\t101\n`)),
    },
    { destination: `${folder}/target.bed`, chunks: encodeText(["chr21\t200000000\t200010000\n"]) },
  ]);
  const outputs = [
    "-1",
    `${folder}/1.fq.gz`,
    "-2",
    `${folder}/2.fq.gz`,
    "--bam",
    `${folder}/t.bam`,
  ];
  const [run] = await medians(3, [
    () =>
      measure(
        coppiceCommand(
          "reads",
          "simulate",
          "-r",
          fasta,
          "--bed",
          `${folder}/target.bed`,
          ...outputs,
        ),
      ),
  ]);
  table("reads simulate, 10 kb of 3 Gb at 30×", "Time", "2 s", "Peak MiB")(
    seconds(run),
    verdict(run.seconds < 2),
    run.memory,
  );
  await Deno.remove(fasta);
}
