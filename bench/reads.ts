import { encodeText } from "../core/runtime/io/chunks.ts";
import { writeOutputs } from "../core/runtime/io/output.ts";
import { Random } from "../core/runtime/random.ts";
import { BASELINE, checkOut, targetBesideBaseline } from "./baseline.ts";
import { randomBases } from "./generate_gvcf.ts";
import {
  commandIn,
  coppice,
  coppiceCommand,
  measure,
  measureAfresh,
  type Measured,
  medians,
  ratio,
  REPOSITORY,
  seconds,
  table,
  verdict,
  words,
} from "./measure.ts";
import { findPeer, isOnPath } from "./peers.ts";
import { DATA } from "./public_trees.ts";

const LENGTH = 5_400_000;
const PAIRS = 4_000_000;
const FEW_PAIRS = 1_000_000;
/** Where Debian's package has it. */
const PBSIM_MODEL = "/usr/share/pbsim/models/model_qc_clr";

/** A genome with a SNP or an indel every 1,000 bases, which is wgsim's rate too. */
export async function writeSample(folder: string): Promise<void> {
  const bases = randomBases(LENGTH, 1);
  const random = new Random(2);
  const rows = ["##fileformat=VCFv4.2\n#CHROM\tPOS\tID\tREF\tALT\tQUAL\tFILTER\tINFO\tFORMAT\ts\n"];
  for (let at = 500; at < LENGTH - 10; at += 10 + random.below(1980)) {
    const ref = bases.slice(at, at + (random.next() < 0.07 ? 4 : 1));
    const alt = otherAllele(ref, random);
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

/** A deletion of a long REF. A single base gets an insertion now and then, and otherwise a SNP. */
function otherAllele(ref: string, random: Random): string {
  if (ref.length > 1) return ref[0];
  return random.next() < 0.08 ? `${ref}TA` : "CGTA"["ACGT".indexOf(ref)];
}

export async function readsSpeed(folder: string): Promise<void> {
  const hasWgsim = await findPeer("wgsim");
  const hasArt = await findPeer("art_illumina");
  const out = `${folder}/out`;
  const oneCore = await isOnPath("taskset") ? ["taskset", "-c", "0"] : [];
  const ref = `${folder}/ref.fa`;
  const read1 = `${out}/1.fq`;
  const read2 = `${out}/2.fq`;
  const files = ["-r", ref, "-v", `${folder}/calls.vcf`, "-1", read1, "-2", read2];
  await writeSample(folder);
  const afresh = (command: string[]): () => Promise<Measured> => inEmptyFolder(command, out);
  const ours = (pairs: number, ...flags: string[]): string[] =>
    coppiceCommand("reads", "simulate", ...files, "-n", `${pairs}`, ...flags);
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

  const wgsimFlags = words(`-N ${PAIRS} -1 150 -2 150 -d 400 -e 0.003 -S 1`);
  const [one, two, wgsim] = await medians(3, [
    afresh([...oneCore, ...ours(PAIRS), "-T", "1"]),
    afresh(ours(PAIRS)),
    ...hasWgsim
      ? [
        afresh([
          ...oneCore,
          "wgsim",
          ...wgsimFlags,
          ref,
          read1,
          read2,
        ]),
      ]
      : [],
  ]);
  if (wgsim) show("wgsim", PAIRS, wgsim);
  show("coppice, one thread", PAIRS, one, ...wgsim ? ["2× wgsim", ratio(wgsim, one, 2)] : []);
  show("coppice, two threads", PAIRS, two, "1.7× one thread", ratio(one, two, 1.7));

  const artFlags = words(`-ss HS25 -p -l 150 -m 400 -s 50 -sam -na -c ${FEW_PAIRS}`);
  const art = ["art_illumina", ...artFlags, "-i", ref, "-o", `${out}/art`];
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

/** Default short reads beside the last release's, on one thread. */
export async function readsBesideRelease(folder: string): Promise<void> {
  const baseline = await checkOut(BASELINE, folder);
  await writeSample(folder);
  const out = `${folder}/out`;
  const row = table(`Short reads beside ${BASELINE}`, "Output", "Release", "Now", "Ratio");
  const outputs = {
    FASTQ: `-n ${PAIRS} -1 ${out}/1.fq -2 ${out}/2.fq`,
    "FASTQ and BAM": `-n ${FEW_PAIRS} -o ${out}/r.fq --bam ${out}/t.bam`,
  };
  for (const [label, flags] of Object.entries(outputs)) {
    const args = words(`reads simulate -r ${folder}/ref.fa -v ${folder}/calls.vcf ${flags}`);
    const [then, now] = await medians(
      5,
      [baseline, REPOSITORY].map((root) => inEmptyFolder(commandIn(root, args, 1), out)),
    );
    row(
      label,
      seconds(then),
      seconds(now),
      ratio(then, now, targetBesideBaseline({ "61de9a8": 0.9 })),
    );
  }
}

/** pbsim writes its truth as MAF. Our FASTQ has it in the names. */
export async function longReadsSpeed(folder: string): Promise<void> {
  if (!await findPeer("pbsim")) return;
  await writeSample(folder);
  const out = `${folder}/out`;
  const depth = 60;
  const simulate = (flags: string): string[] => {
    const inputs = `-r ${folder}/ref.fa -v ${folder}/calls.vcf -c ${depth} -o ${out}/r.fq`;
    return commandIn(REPOSITORY, words(`reads simulate ${inputs} ${flags}`), 1);
  };
  const noisy = `${folder}/noisy.json`;
  await coppice("reads", "model", `${DATA}/reads/hg004/pacbio.bam`, "-o", noisy);
  const commands = {
    pbsim: words(
      `pbsim --prefix ${out}/p --depth ${depth} --length-mean 10000 --length-sd 8000 ` +
        `--length-max 100000 --accuracy-mean 0.87 --model_qc ${PBSIM_MODEL} ${folder}/ref.fa`,
    ),
    "coppice, learned from PacBio CLR": simulate(`--model ${noisy}`),
    "coppice, nanopore": simulate("--preset nanopore"),
    "coppice, hifi": simulate("--preset hifi"),
    "coppice, nanopore, with BAM": simulate(`--preset nanopore --bam ${out}/t.bam`),
  };
  const runs = await medians(
    3,
    Object.values(commands).map((command) => inEmptyFolder(command, out)),
  );
  const row = table(
    "Long reads, one thread",
    "Program",
    "Time",
    "Mb per second",
    "Peak MiB",
    "Ratio",
  );
  Object.keys(commands).forEach((label, i) => {
    const speed = (depth * LENGTH / 1e6 / runs[i].seconds).toFixed(1);
    row(label, seconds(runs[i]), speed, runs[i].memory, i === 0 ? "" : ratio(runs[0], runs[i], 5));
  });
}

function inEmptyFolder(command: string[], folder: string): () => Promise<Measured> {
  return async () => {
    await Deno.mkdir(folder);
    return await measureAfresh(command, folder);
  };
}

/** Twelve contigs of 250 million bases, each one block of bases over and over. */
export async function readsTarget(folder: string): Promise<void> {
  const block = new TextEncoder().encode(randomBases(1e6, 1).replace(/.{100}/g, "$&\n"));
  const fasta = `${folder}/large.fa`;
  const names = Array.from({ length: 12 }, (_, i) => `chr${i + 10}`);
  const size = 7 + 250 * block.length;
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
  const inputs = ["-r", fasta, "--bed", `${folder}/target.bed`];
  const fastq = ["-1", `${folder}/1.fq.gz`, "-2", `${folder}/2.fq.gz`];
  const bam = ["--bam", `${folder}/t.bam`];
  const command = coppiceCommand("reads", "simulate", ...inputs, ...fastq, ...bam);
  const [run] = await medians(3, [() => measure(command)]);
  table("reads simulate, 10 kb of 3 Gb at 30×", "Time", "2 s", "Peak MiB")(
    seconds(run),
    verdict(run.seconds < 2),
    run.memory,
  );
  await Deno.remove(fasta);
}
