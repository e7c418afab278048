import { SET_LETTERS } from "../core/formats/bases.ts";
import { genotypesFromMaple } from "../core/parsimony/io/from_sequences.ts";
import type { Genotypes } from "../core/parsimony/io/genotypes.ts";
import { ownSet, siteOf } from "../core/parsimony/model/changes.ts";
import { encodeText } from "../core/runtime/io/chunks.ts";
import { withInput } from "../core/runtime/io/input.ts";
import { writeOutputs } from "../core/runtime/io/output.ts";
import {
  coppice,
  coppiceCommand,
  matOptimize,
  measure,
  secondsToReach,
  table,
  THREADS,
  verdict,
} from "./measure.ts";
import { isOnPath } from "./peers.ts";
import { DATA } from "./public_trees.ts";

const ZILLA_BEST_KNOWN = 16_531;
/** Each alignment, and the lowest score known from matOptimize 0.6.6. */
const ALIGNMENTS = {
  "DS1.fasta": 654,
  "DS2.fasta": 5094,
  "DS5.fasta": 1493,
  "DS7.fasta": 7157,
  "raxml-150.phy": 8504,
};
const DEEP = ["--effort", "deep", "--time"];

/** Ten searches of up to 60 s. Each is interrupted once it reports the best known length. */
export async function zilla(folder: string): Promise<void> {
  const row = table("Zilla from the alignment alone", "Seed", "Score", "s to reach it");
  const input = ["--alignment", `${DATA}/alignments/zilla500.phy`];
  const out = `${folder}/t.nwk`;
  const times: number[] = [];
  for (let seed = 1; seed <= 10; seed++) {
    const search = [...DEEP, "60s", "--seed", `${seed}`];
    const command = coppiceCommand("optimize", ...input, ...search, "-o", out);
    const seconds = await secondsToReach(command, ZILLA_BEST_KNOWN);
    const { score } = await coppice("score", "-t", out, ...input);
    times.push(score <= ZILLA_BEST_KNOWN ? seconds : Infinity);
    row(seed, score, seconds < Infinity ? seconds.toFixed(1) : "-");
  }
  times.sort((a, b) => a - b);
  const hits = times.filter(Number.isFinite).length;
  const median = (times[4] + times[5]) / 2;
  console.log(`\n${hits} of 10 (${verdict(hits >= 9)}); median ${median.toFixed(1)} s`);
}

export async function alignments(folder: string): Promise<void> {
  const row = table(
    "Other alignments alone",
    "Alignment",
    "coppice",
    "s",
    "matOptimize's best",
    "At or under, in 5 s",
  );
  for (const [name, peerBest] of Object.entries(ALIGNMENTS)) {
    const input = ["--alignment", `${DATA}/alignments/${name}`];
    const out = `${folder}/t.nwk`;
    const { seconds } = await coppice("optimize", ...input, ...DEEP, "4s", "-o", out);
    const { score } = await coppice("score", "-t", out, ...input);
    row(name, score, seconds.toFixed(1), peerBest, verdict(score <= peerBest && seconds <= 5));
  }
}

/** A tree from genotypes alone. UShER gets them as a VCF, whose making is not timed. */
export async function building(folder: string, hasPeer: boolean): Promise<void> {
  const row = table("B.1.429 from genotypes alone", "Program", "Score", "s", "Target");
  const maple = `${DATA}/trees/B.1.429.maple.gz`;
  const ours = await coppice("optimize", "-D", maple, "-o", `${folder}/out.pb`);
  row(
    "coppice",
    (await coppice("score", "-i", `${folder}/out.pb`, "-D", maple)).score,
    ours.seconds.toFixed(1),
    "",
  );
  if (!hasPeer || !await isOnPath("usher")) {
    return console.log("\nusher or matOptimize is not on PATH.");
  }
  const genotypes = await withInput(
    maple,
    maple,
    (input) => genotypesFromMaple(input, undefined, [], () => {}),
  );
  const [vcf, pair, placed] = ["all.vcf", "pair.nwk", "placed.pb"].map((name) =>
    `${folder}/${name}`
  );
  await writeOutputs([{ destination: vcf, chunks: encodeText(vcfLines(genotypes)) }]);
  await Deno.writeTextFile(pair, `(${genotypes.samples.slice(0, 2)});\n`);
  const usher = await measure([
    "usher",
    "-t",
    pair,
    "-v",
    vcf,
    "-o",
    placed,
    "-d",
    folder,
    "-T",
    `${THREADS}`,
  ]);
  const peer = await matOptimize("-i", placed, "-v", vcf, "-o", `${folder}/peer.pb`);
  const seconds = usher.seconds + peer.seconds;
  row(
    "usher, then matOptimize",
    peer.score,
    seconds.toFixed(1),
    verdict(ours.score <= peer.score && ours.seconds < seconds),
  );
}

function* vcfLines(genotypes: Genotypes): Generator<string> {
  const { samples, positions, reference, changes, changeStart, missing, missingStart } = genotypes;
  const calls = Array.from(reference, (set) => new Uint8Array(samples.length).fill(set));
  for (let sample = 0; sample < samples.length; sample++) {
    for (const change of changes.subarray(changeStart[sample], changeStart[sample + 1])) {
      calls[siteOf(change)][sample] = ownSet(change);
    }
    for (let i = missingStart[sample]; i < missingStart[sample + 1]; i += 2) {
      for (let site = missing[i]; site < missing[i + 1]; site++) calls[site][sample] = 0;
    }
  }
  yield `##fileformat=VCFv4.2\n#CHROM\tPOS\tID\tREF\tALT\tQUAL\tFILTER\tINFO\tFORMAT\t${
    samples.join("\t")
  }\n`;
  for (const [site, sets] of calls.entries()) {
    const alleles = [...new Set([reference[site], ...sets])].filter(Boolean);
    const [ref, ...alts] = alleles.map((set) => SET_LETTERS[set]);
    const row = Array.from(sets, (set) => set ? alleles.indexOf(set) : ".").join("\t");
    yield `ref\t${positions[site]}\t.\t${ref}\t${alts}\t.\t.\t.\tGT\t${row}\n`;
  }
}
