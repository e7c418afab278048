// One table of VCF cases and one of FASTA cases, through every tool that reads the format.
import assert from "node:assert/strict";
import * as coppice from "../../../mod.ts";
import { bytes, drain, range, text } from "../../support/properties.ts";

const one = { threads: 1 };
const GENOME = "ACGTTGCAAGGCTTAACCGGTTAGCATGCA";
const HEADER = "##fileformat=VCFv4.4\n#CHROM\tPOS\tID\tREF\tALT\tQUAL\tFILTER\tINFO\tFORMAT";

/**
 * A VCF of one record at position 2, where the genome has C. `fields` is REF, ALT, INFO and so on.
 */
function vcfOf(fields, samples = ["s"]) {
  const [ref, alt, info, ...rest] = fields.split(" ");
  return bytes(
    `${[HEADER, ...samples].join("\t")}\n${
      ["1", 2, ".", ref, alt, ".", ".", info, ...rest].join("\t")
    }\n`,
  );
}

/** The bases that `optimize` takes a sample to have: those in which it is free to join another. */
async function basesInOptimize(format, sample) {
  const genotypeAt = format.toUpperCase().split(":").indexOf("GT");
  const bases = [];
  for (const [allele, base] of [..."CTG"].entries()) {
    const other = format.split(":").map((_, i) => i === genotypeAt ? allele : ".").join(":");
    const vcf = vcfOf(`C T,G . ${format} ${sample} ${other} ${other}`, ["s", "a", "b"]);
    const tree = await coppice.readTree({ newick: bytes("((s,a),b);"), vcf });
    if ((await coppice.score(tree, one)).score === (allele === 0 ? 0 : 1)) bases.push(base);
  }
  return bases.join("");
}

async function basesInReads(vcf) {
  const copies = await coppice.buildHaplotypes(bytes(`>1\n${GENOME}`), "1", {
    vcf,
    unphased: "as-written",
  });
  return copies.map(({ sequence }) => sequence[1]).join("");
}

const readRecords = (vcf) => Array.fromAsync(coppice.readBlocks(vcf, one));

/** What `reads` applies and skips. */
async function countsInReads(vcf) {
  const options = { ...one, vcf, readLength: 5, paired: false, count: 1 };
  const written = await coppice.writeReads(
    bytes(`>1\n${GENOME}`),
    { fastq: new WritableStream() },
    options,
  );
  return written.variants;
}

// FORMAT, the sample's column, and its bases under REF C and ALT T,G. N is a missing allele.
const GENOTYPES = [
  ["GT", "1", "T"],
  ["GT", "0/1", "CT"],
  ["GT", "2|1", "GT"],
  ["GT", "0/1/2", "CTG"],
  ["GT", "|1", "T"],
  ["GT", "/0/2", "CG"],
  ["GT", "|1|0", "TC"],
  ["GT", ".", "N"],
  ["GT", "./1", "NT"],
  ["GT:DP", "2/2:7", "GG"],
  ["GT:DP", "1", "T"],
  ["DP:GT", "7:0|2", "CG"],
  ["DP:GT", "0", "N"],
  ["gt", "1/2", "TG"],
];

for (const [format, sample, bases] of GENOTYPES) {
  Deno.test(`every tool reads ${format} ${sample} as ${bases}`, async () => {
    const vcf = vcfOf(`C T,G . ${format} ${sample}`);
    const possible = [..."CTG"].filter((base) => bases.includes(base) || bases.includes("N"));
    assert.equal(await basesInOptimize(format, sample), possible.join(""));
    assert.equal(await basesInReads(vcf), bases.replace("N", "C"));

    // In a cohort the alleles are numbered anew, which shows how `blocks` has read them.
    const first = vcfOf("C A,G,T . GT 1/1", ["first"]);
    const cohort = await drain(coppice.fuseToVcf([first, vcf], one));
    const [, , , ref, alt, , , , , , column] = text(cohort).trimEnd().split("\n").at(-1).split(
      "\t",
    );
    const spelled = column.split(":")[0].match(/\d+|\./g).map((i) =>
      [ref, ...alt.split(",")][i] ?? "N"
    );
    assert.equal(spelled.join(""), bases);
  });
}

for (const genotype of ["x", "0/", "0//1", "||1", "-1", "1.5", "0/3", ""]) {
  Deno.test(`every tool refuses the genotype "${genotype}" in the same words`, async () => {
    const vcf = vcfOf(`C T,G . GT:DP ${genotype}:7`);
    const error = {
      name: "InputError",
      message: new RegExp(`line 3: the genotype "${RegExp.escape(genotype)}"`),
    };
    await assert.rejects(coppice.readTree({ vcf }), error);
    await assert.rejects(readRecords(vcf), error);
    await assert.rejects(basesInReads(vcf), error);
  });
}

// ALT, the genotype, and what the record is.
const KINDS = [
  ...["<NON_REF>", "<*>", "<X>", "<non_ref>", "."].flatMap((
    alt,
  ) => [[alt, "0/0", "block"], [alt, "./.", "block"]]),
  ["<X>", "./1", "call"],
  ["<XY>", "./.", "call"],
  ["T,<X>", "./.", "call"],
  ["<DEL>", "./.", "call"],
];

for (const [alt, genotype, kind] of KINDS) {
  Deno.test(`every tool takes ${alt} with ${genotype} for a ${kind}`, async () => {
    const vcf = vcfOf(`C ${alt} END=9 GT ${genotype}`);
    assert.deepEqual((await readRecords(vcf)).map((record) => record.kind), [kind]);
    // A call that has no genotype is counted as missing. A block is no call.
    assert.equal((await countsInReads(vcf)).skipped.missing, kind === "call" ? 1 : undefined);
    // Neither gives the sample a mutation.
    assert.equal((await coppice.score(await coppice.readTree({ vcf }), one)).score, 0);
  });
}

// REF, ALT, INFO, and the last position of the record.
const DELETION_ENDS = [
  ["CGT", "C", ".", 4],
  ["CGT", "C", "END=3", 4],
  ["C", "<DEL>", "END=9", 9],
  ["C", "<DEL>", "SVLEN=-5", 7],
  ["C", "<DEL:ME>,<*>", "SVLEN=5,.", 7],
  ["C", "<DEL>", "SVLEN=5;END=9", 9],
  ["C", "<DEL>", "CIEND=-3,3;SVLEN=5", 7],
  ["C", "<DEL>", "END=.;SVLEN=5", 7],
  ["C", "<INS>", "SVLEN=5", 2],
  ["C", "<TRA>", "END=1", 2],
];

for (const [ref, alt, info, end] of DELETION_ENDS) {
  Deno.test(`every tool ends ${ref} ${alt} ${info} at ${end}`, async () => {
    const vcf = vcfOf(`${ref} ${alt} ${info} GT 1`);
    assert.equal((await readRecords(vcf))[0].end, end);
    const [copy] = await coppice.buildHaplotypes(bytes(`>1\n${GENOME}`), "1", { vcf });
    assert.equal(copy.sequence, GENOME.slice(0, 2) + GENOME.slice(end));
  });
}

Deno.test("every tool that needs a record's end refuses a bad one in the same words", async () => {
  const cases = [["<*> END=1", /END is 1, which is before POS, 2/], ["T END=far", /"END=far"/]];
  for (const [fields, message] of cases) {
    const vcf = vcfOf(`C ${fields} GT 0`);
    await assert.rejects(readRecords(vcf), { message });
    await assert.rejects(basesInReads(vcf), { message });
  }
});

/** The genome as each reader of FASTA sees it. The first three go by its name, "1". */
const FASTA_READERS = {
  async alignment(fasta) {
    const tree = await coppice.readTree({ alignment: fasta, reference: bytes(`>1\n${GENOME}`) });
    assert.deepEqual([tree.names[0].split(" ")[0], tree.positions.length], ["1", 0]);
  },
  async "reference of optimize"(fasta) {
    const tree = await coppice.readTree({ alignment: bytes(`>a\n${GENOME}`), reference: fasta });
    assert.equal(tree.positions.length, 0);
  },
  async "reference of reads"(fasta) {
    assert.equal((await coppice.buildHaplotypes(fasta, "1"))[0].sequence, GENOME);
  },
  async "k-mers"(fasta) {
    const { letters } = await coppice.joinSequences(fasta, { k: 5 });
    assert.equal(text(letters).toUpperCase(), GENOME);
  },
};

/** A stream of pieces so small that every line is cut, after the head that tells the format. */
function inPieces(content, size) {
  const all = bytes(`;${"-".repeat(100)}\n`.repeat(11) + content);
  return ReadableStream.from(
    range(Math.ceil(all.length / size)).map((i) => all.slice(i * size, (i + 1) * size)),
  );
}

const LEFT = GENOME.slice(0, 12);
const RIGHT = GENOME.slice(12);
const GOOD_FASTA = {
  "wrapped lines": `>1\n${LEFT}\n${RIGHT}\n`,
  "a description, and no last line end": `>1 a genome\n${GENOME}`,
  "comments": `; made up\n>1\n${LEFT}\n# more\n${RIGHT}\n`,
  "blanks everywhere": `\n  > 1 \n\n ${LEFT} \t${RIGHT}  \n\n`,
  "lower case and CRLF": `>1\r\n${GENOME.toLowerCase()}\r\n`,
  "DOS's end-of-file mark": `>1\r\n${GENOME}\r\n\x1a`,
};

for (const [name, content] of Object.entries(GOOD_FASTA)) {
  Deno.test(`every tool reads FASTA with ${name}, whole or in pieces`, async () => {
    for (const read of Object.values(FASTA_READERS)) {
      await read(bytes(content));
      for (const size of [1, 2, 7]) await read(inPieces(content, size));
    }
  });
}

Deno.test("every tool refuses FASTA without a header in the same words", async () => {
  for (
    const [content, message] of [[`${GENOME}\n>1\n`, /line 1: a line with ">name"/], [
      "; empty\n",
      /no record/,
    ]]
  ) {
    for (const read of Object.values(FASTA_READERS)) {
      await assert.rejects(read(bytes(content)), { message });
    }
  }
});

Deno.test("an unnamed record is refused wherever its name would be used, and only there", async () => {
  const { "k-mers": readKmers, ...byName } = FASTA_READERS;
  const fasta = bytes(`>\n${GENOME}\n`);
  await readKmers(fasta);
  for (const read of Object.values(byName)) {
    await assert.rejects(read(fasta), /line 1: a record has no name/);
  }
  await assert.rejects(coppice.readTree({ maple: fasta }), /line 1: a record has no name/);
});

Deno.test("a superstring's header is read whole, wherever the chunks end", async () => {
  for (const size of [1, 2, 3, 4, 5]) {
    const { k, bothStrands } = await coppice.readSuperstring(
      inPieces(">s k=3 mode=unidirectional\nACgtacg\n", size),
    );
    assert.deepEqual([k, bothStrands], [3, false]);
  }
});
