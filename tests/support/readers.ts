// A small valid file for each reader, and a function from such a file to what it means.
import { gunzipSync, gzipSync } from "node:zlib";
import { readColumnFile, writeColumnFile } from "../../core/formats/shards/column_file.ts";
import { allTables } from "../../core/formats/tables/tables.ts";
import { concatenate } from "../../core/runtime/io/chunks.ts";
import * as coppice from "../../mod.ts";
import { rowsOf } from "../reference/treeseq.ts";
import { ROOT } from "./environment.ts";
import { bytes, drain, text } from "./properties.ts";
import { encode } from "./trees.ts";

const NEWICK = "((a:1,b:2):1,\n(c,dé):3);\n";
const GENOME = ">1\nACGTTGCAAGGCTTAACCGG\nTTAGCATGCA\n";
const HEADER = "##fileformat=VCFv4.2\n#CHROM\tPOS\tID\tREF\tALT\tQUAL\tFILTER\tINFO\tFORMAT";
const VCF =
  `${HEADER}\ta\tb\tc\tdé\n1\t2\t.\tC\tT\t.\t.\t.\tGT\t0\t1\t1\t0\n1\t5\t.\tT\tA,G\t.\t.\t.\tGT\t2\t1\t.\t0\n`;
const GVCF =
  `${HEADER}\té\n1\t1\t.\tA\t<*>\t.\t.\tEND=4\tGT:GQ:PL\t0/0:9:0,9,99\n1\t5\t.\tT\t<*>\t.\t.\tEND=6\tGT:GQ:PL\t0/0:8:0,8,80\n` +
  "1\t7\t.\tCA\tC,<*>\t5\t.\t.\tGT:GQ\t0/1:5\n";
const NODES = "is_sample\ttime\n1\t0\n1\t0\n0\t1\n";
const EDGES = "left\tright\tparent\tchild\n0\t9\t2\t0\n0\t9\t2\t1\n";
const one = { threads: 1, maxMemory: 1e8 };

const tree = async (sources) => {
  const read = await coppice.readTree(sources);
  return [read.names, await coppice.score(read, one)];
};
const tables = async (sources) =>
  allTables(
    (await coppice.simplify(await coppice.readTables(sources), { recordProvenance: false })).tables,
  ).map(rowsOf);
const reads = (reference, options) =>
  Array.fromAsync(
    coppice.simulateReads(reference, {
      ...one,
      readLength: 5,
      paired: false,
      count: 4,
      ...options,
    }),
  );
const kmers = async (file) =>
  text((await coppice.computeSuperstring(file, { ...one, k: 5 })).letters);
const fused = (file) => drain(coppice.fuseToVcf(file, { ...one, form: "vcf4.5" })).then(text);

/** The name, the clean text, the reader, and whether lower case means the same. */
export const TEXT_READERS = [
  ["Newick", NEWICK, (newick) => tree({ newick, vcf: bytes(VCF) })],
  [
    "NEXUS",
    "#NEXUS\nbegin trees;\ntranslate 1 a, 2 b, 3 'c', 4 dé;\ntree t = [&R] ((1,2),(3,4));\nend;\n",
    (newick) => tree({ newick, vcf: bytes(VCF) }),
    true,
  ],
  ["genotype VCF", VCF, (vcf) => tree({ newick: bytes(NEWICK), vcf }), true],
  [
    "aligned FASTA",
    ">a\nACGT\n>b\nACTT\n>c\nANTT\n>dé\nGCGT\n",
    (alignment) => tree({ newick: bytes(NEWICK), alignment }),
    true,
  ],
  [
    "PHYLIP",
    "4 4\na\tACGT\nb\tACTT\nc\tANTT\ndé\tGCGT\n",
    (alignment) => tree({ newick: bytes(NEWICK), alignment }),
    true,
  ],
  [
    "NEXUS matrix",
    "#NEXUS\nbegin data;\ndimensions ntax=4 nchar=3;\nformat interleave matchchar=.;\nmatrix\n" +
    "a\t01\nb\t.(12)\n'c'\t1? [note]\ndé\t21\n\na\t0\nb\t0\nc\t1\ndé\t-\n;\nend;\n" +
    "begin assumptions;\ntypeset * t = ord: 1;\nwtset * w = 2: 2-3;\nend;\n",
    (alignment) => tree({ newick: bytes(NEWICK), alignment }),
    true,
  ],
  [
    "TNT matrix and tree",
    "xread\n'title'\n3 4\n&[num]\na\t01\nb\t0[12]\nc\t1?\ndé\t21\n&[dna]\na\tA\nc\tG\n;\n" +
    "ccode + 0 /2 1.2;\ntread ((0 1 )(2 3 ));\nproc/;\n",
    (file) => tree({ newick: file, alignment: file }),
    true,
  ],
  [
    "protein PHYLIP",
    "4 4\na\tMKPL\nb\tMKPF\nc\tMEQF\ndé\tME-L\n",
    (alignment) => tree({ newick: bytes(NEWICK), alignment }),
    true,
  ],
  [
    "MAPLE",
    `>reference\nACGTACGT\n>a\nT\t2\n>b\nN\t1\t3\n>c\n>dé\nT\t2\n`,
    (maple) => tree({ newick: bytes(NEWICK), maple }),
    true,
  ],
  ["node table", NODES, (file) => tables([file, bytes(EDGES)])],
  ["edge table", EDGES, (file) => tables([bytes(NODES), file])],
  ["gVCF", GVCF, fused],
  [
    "sparse VCF",
    await fused([bytes(GVCF), bytes(GVCF.replace("é", "b").replace("CA\tC", "C\tG"))]),
    (file) => Array.fromAsync(coppice.readBlocks(file, one)),
  ],
  ["FASTA", GENOME, kmers, true],
  [
    "FASTQ",
    "@é\nACGTTGCA\n+\n@@@@5555\n@r\nGGCTTAAC\n+\n55555555\n",
    async (file) => [await kmers(file), await coppice.learnReadModel(file)],
    true,
  ],
  ["masked superstring", ">s k=3\nACgTacg\n", (file) => coppice.readSuperstring(file)],
  ["reference", GENOME, (file) => reads(file, {}), true],
  ["sample VCF", GVCF, (vcf) => reads(bytes(GENOME), { vcf }), true],
  ["BED", "1\t2\t9\té\n1\t20\t25\tb\n", (bed) => reads(bytes(GENOME), { bed })],
  [
    "SAM",
    "@HD\tVN:1.6\n0|s|1:0|0:7:4=::*\t0\t1\t7\t60\t4M\t*\t0\t0\tACGT\tIIII\n",
    (file) => coppice.evaluateAlignments(file),
  ],
  [
    "read model",
    JSON.stringify(await coppice.learnReadModel(bytes("@r\nAC\n+\nI5\n")), null, 1),
    (model) => reads(bytes(GENOME), { model }),
  ],
];

async function bam() {
  const { readable, writable } = new TransformStream();
  const options = { ...one, readLength: 5, count: 3, fragmentMean: 12 };
  const [stored] = await Promise.all([
    drain(readable),
    coppice.writeReads(bytes(GENOME), { bam: writable }, options),
  ]);
  // The fuzzer should reach the records, and not stop at a checksum of the compression.
  return new Uint8Array(gunzipSync(stored));
}

const population =
  (await coppice.simplify(await coppice.readTables(`${ROOT}examples/population.trees`), {
    samples: [0, 1, 2],
  })).tables;
population.referenceSequence = undefined;
const outbreak = await coppice.readTree({ newick: bytes(NEWICK), vcf: bytes(VCF) });

export const BINARY_READERS = [
  ["MAT", await encode(outbreak, "mat"), (mat) => tree({ mat })],
  [".trees", await drain(coppice.writeTables(population)), tables],
  [".tsz", await drain(coppice.writeTables(population, { format: "tsz" })), tables],
  [
    "BAM",
    await bam(),
    async (file) => [await coppice.evaluateAlignments(file), await coppice.learnReadModel(file)],
  ],
  ["gzip", new Uint8Array(gzipSync(GVCF)), fused],
  [
    "move file",
    concatenate([...writeColumnFile("f", { a: 1 }, [Int32Array.of(1, 2)])]),
    (file) => readColumnFile(file, "f"),
  ],
];
