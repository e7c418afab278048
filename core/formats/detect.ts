import { Buffer } from "node:buffer";
import { InputError } from "../runtime/errors.ts";
import type { Input } from "../runtime/io/input.ts";

/** Each format as a message names it, and how it starts. The first match counts. */
const FORMATS = {
  bam: ["a BAM file", /^BAM\cA/],
  bcf: ["a BCF file", /^BCF\cB/],
  cram: ["a CRAM file", /^CRAM[\cA-\cD]/],
  bzip2: ["a bzip2 file, which must be decompressed first", /^BZh\d1AY/],
  // Deno's zstd decoder takes a truncated file for a whole one, so it is not used.
  zstd: ["a zstd file, which must be decompressed first", /^\(\xb5\/\xfd/],
  trees: ["a tree sequence", /^\x89KAS\r\n/],
  zip: ["a ZIP archive", /^PK\cC\cD/],
  // Field 1 of the message, a length, and a Newick tree with no line end before the next field.
  mat: ["a mutation-annotated tree (MAT)", /^\n(?:[\x80-\xff]{1,4}[^\x80-\xff]\(|[^][^\n]*;\cR)/],
  vcf: ["a VCF", /^\s*(?:##\w+=|#CHROM\s)/i],
  nexus: ["a NEXUS file", /^\s*#NEXUS/i],
  newick: ["a Newick tree", /^\s*(?:\[[^\]]*\]\s*)*\(/],
  maple: ["a MAPLE file", /^\s*>.*[\r\n]+[a-z-][ \t]+\d/i],
  fasta: ["a FASTA file", /^\s*(?:[;#].*[\r\n]+)*>/],
  sam: [
    "a SAM file",
    /^\s*(?:@(?:HD|SQ|RG|PG)[ \t]+\w\w:|@CO\t|\S+\t\d+\t\S+\t\d+\t\d+\t(?:\*|\d+[MIDNSH=X]))/,
  ],
  gfa: [
    "a GFA file",
    /^\s*(?:#.*[\r\n]+)*(?:H[ \t]+\w\w:[AifZ]:|S[ \t]+\S+[ \t]+(?:\d+[ \t]+)?(?:[ACGTN]+|\*)(?:\s|$)|L(?:[ \t]+\S+[ \t]+[-+]){2})/i,
  ],
  paf: ["a PAF file", /^\s*\S+(?:[ \t]+\d+){3}[ \t]+[-+*][ \t]+\S+(?:[ \t]+\d+){6}/],
  fastq: ["a FASTQ file", /^\s*@/],
  phylip: ["a PHYLIP alignment", /^\s*\d+[ \t]+\d+\s/],
  tnt: ["a TNT file", /^\s*(?:[a-z][^;]*;\s*)*[xt]read\b/i],
} as const satisfies Record<string, readonly [string, RegExp]>;

export type Format = keyof typeof FORMATS;

/** The format that an input's first bytes suggest, if any. */
export function detectFormat(input: Input): Format | undefined {
  const head = Buffer.from(input.head).toString("latin1");
  return (Object.keys(FORMATS) as Format[]).find((format) => FORMATS[format][1].test(head));
}

/** Refuses an input that is empty, or that is plainly in a format other than the accepted ones. */
export function expectFormat(input: Input, needed: string, ...accepted: Format[]): void {
  if (input.head.length === 0) {
    throw new InputError(`${input.name}: the file is empty; ${needed} is needed here.`);
  }
  const format = detectFormat(input);
  if (format && !accepted.includes(format)) {
    throw new InputError(`${input.name}: this is ${FORMATS[format][0]}; ${needed} is needed here.`);
  }
}
