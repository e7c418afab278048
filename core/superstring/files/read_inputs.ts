/** The files whose k-mers make a set: FASTA, FASTQ, GFA and masked superstrings. */
import { detectFormat } from "../../formats/detect.ts";
import { type DnaVisitor, readDna } from "../../formats/fasta/dna_reader.ts";
import { readGfa } from "../../formats/gfa.ts";
import { InputError, UsageError } from "../../runtime/errors.ts";
import { type Input, withInput } from "../../runtime/io/input.ts";
import { SPACE } from "../../runtime/io/lines.ts";
import { type DataSource, nameOf, trackReading } from "../../runtime/io/source.ts";
import { warn } from "../../runtime/task.ts";
import type { SequenceSink } from "../count/sequence_sink.ts";
import type { KmerSettings } from "../options.ts";
import { type MaskedSuperstring, sequencesOf } from "../superstring.ts";
import { checkedSuperstring } from "./letters.ts";
import { parseSuperstring } from "./masked_fasta.ts";

/** Returns how many bytes were read. */
export async function readInputs(
  sources: readonly DataSource[],
  sink: SequenceSink,
  settings: KmerSettings,
): Promise<number> {
  if (sources.length === 0) throw new UsageError("give at least one FASTA or FASTQ file");
  let bytes = 0;
  const onBytes = trackReading("counting", sources, (progress) => {
    bytes = progress.bytes;
    settings.onProgress?.(progress);
  });
  const read = async (input: Input): Promise<void> => {
    if (sources.length > 1 && input.head.every((byte) => byte <= SPACE) && input.head.length < 16) {
      warn(settings, "emptyInput", `${input.name} is empty`);
    } else await readInput(input, sink, settings);
  };
  for (const source of sources) {
    await withInput(source, "the sequences", read, { signal: settings.signal, onBytes });
  }
  return bytes;
}

async function readInput(input: Input, sink: SequenceSink, settings: KmerSettings): Promise<void> {
  const visitor: DnaVisitor = {
    letters: (bytes, from, to) => sink.add(bytes, from, to),
    endRecord: () => sink.endSequence(),
    endChunk: () => sink.flushIfDue(),
  };
  if (isSuperstring(input)) {
    return await sink.addAll(sequencesOf(await readFitting(input, settings)));
  }
  if (detectFormat(input) !== "gfa") return await readDna(input, visitor);
  const { shortestOverlap } = await readGfa(input, visitor);
  if (shortestOverlap >= settings.k - 1) return;
  warn(
    settings,
    "linksNotFollowed",
    `${input.name} has links that overlap by ${shortestOverlap} bases. Only its segments are read, so k-mers that span those links are left out`,
  );
}

/** Lower case alone does not tell, since a genome's repeats are often written so. */
function isSuperstring({ head, name }: Input): boolean {
  return /^\s*>(?:masked ?|exported f-masked )?superstring\b/i.test(String.fromCharCode(...head)) ||
    /\.msfa(?:\.[gx]z)?$/i.test(name);
}

/** Its k-mers give those of a lower k, and those of one strand give both; but not the other way. */
async function readFitting(
  input: Input,
  { k, bothStrands }: KmerSettings,
): Promise<MaskedSuperstring> {
  const superstring = await parseSuperstring(input, {
    bothStrands: bothStrands ? undefined : false,
  });
  if (superstring.assumed?.includes("k")) {
    return checkedSuperstring(input.name, superstring.letters, { k });
  }
  if (superstring.k >= k) return superstring;
  throw new InputError(
    `${input.name}: this is a superstring of ${superstring.k}-mers, and holds no ${k}-mers.`,
  );
}

export function noKmerError(
  sources: readonly DataSource[],
  { k, minCount, maxCount }: KmerSettings,
): InputError {
  const place = sources.length > 1
    ? `the ${sources.length} inputs`
    : nameOf(sources[0], "the sequences");
  let problem = `no sequence has ${k} of A, C, G and T in a row`;
  if (minCount > 1) problem = `no ${k}-mer occurs ${minCount} times`;
  if (maxCount < Infinity) problem = `no ${k}-mer occurs from ${minCount} to ${maxCount} times`;
  return new InputError(`${place}: there is no k-mer, since ${problem}.`);
}
