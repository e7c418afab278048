import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { gzipSync, zstdCompressSync } from "node:zlib";
import fc from "fast-check";
import { Random } from "../../../../core/runtime/random.ts";
import { InputError, readTree, score, UsageError } from "../../../../mod.ts";
import { encodeMat } from "../../../reference/mat.ts";
import { leavesOf, scoreOf } from "../../../reference/parsimony.ts";
import { readTexts as read, vcfOf } from "../../../support/mats.ts";
import { bytes, check } from "../../../support/properties.ts";
import { encode, lettersOf, newickOf, problems } from "../../../support/trees.ts";

async function perSite(texts, options) {
  const tree = await read(texts, options);
  const { perSite } = await score(tree, { threads: 1 });
  return Object.fromEntries(
    Array.from(tree.positions, (position, site) => [position, perSite[site]]),
  );
}

Deno.test("VCF in any order, MAPLE, FASTA and PHYLIP all give the model's score", () =>
  check(
    fc.tuple(problems({ maxSites: 30 }), fc.nat()),
    100,
    async ([{ root, reference }, seed]) => {
      const leaves = leavesOf(root);
      const random = new Random(seed);
      reference ??= leaves[0].sets.map(() => 1);
      const records = reference.map((ref, site) => {
        const alleles = [...new Set([ref, ...leaves.map(({ sets }) => sets[site]), 15])];
        const call = (set) => set === 15 && random.next() < 0.7 ? "." : alleles.indexOf(set);
        const [REF, ...alts] = lettersOf(alleles).replace("N", "*");
        return [site + 1, REF, alts, ...leaves.map(({ sets }) => call(sets[site]))].join(" ");
      });
      if (random.next() < 0.5) random.shuffle(records);
      const maple = leaves.flatMap(({ name, sets }) => [
        `>${name}`,
        ...Array.from(lettersOf(sets).matchAll(/N+|./g), ({ 0: run, index }) =>
          run[0] === "N" ? `-\t${index + 1}\t${run.length}` : `${run.toLowerCase()}\t${index + 1}`),
      ]);
      const fasta = `>ref\n${lettersOf(reference)}\n`;
      const rows = leaves.map(({ name, sets }) =>
        `${name} ${lettersOf(sets)}`
      );
      for (
        const data of [
          { vcf: vcfOf(leaves.map(({ name }) => name), ...records) },
          { maple: fasta + maple.join("\n") },
          { maple: maple.join("\n"), reference: fasta },
          {
            alignment: rows.map((row) => `>${row.replace(" ", " note\n")}\n`).join(""),
            reference: fasta,
          },
          {
            alignment: [`${rows.length} ${reference.length}`, ...rows].join("\n"),
            reference: fasta,
          },
        ]
      ) {
        const tree = await read({ newick: `${newickOf(root)};`, ...data });
        assert.equal((await score(tree, { threads: 1 })).score, scoreOf({ root, reference }));
      }
    },
  ));

const NEWICK = "((a,b),(c,d));\n";
const SAMPLES = ["a", "b", "c", "d"];

Deno.test("a VCF's other kinds of record and call", async () => {
  const warnings = [];
  const vcf = vcfOf(
    SAMPLES,
    "1 A C 1:clade 1:x 0:y 0",
    "2 A C 0/1 1|1 ./. 0/0",
    "3 A C 1 0 . 0",
    "3 A G 0 0 1 0",
    "5 ACG ATT 1 0 0 1",
    "10 AT A 1 0 1 0",
    "12 A AT,G,<DEL> 1 2 3 0",
    "13 A . 0 . 0 0",
  );
  const scores = await perSite({ newick: NEWICK, vcf }, { onWarning: (w) => warnings.push(w) });
  assert.deepEqual(scores, { 1: 1, 2: 1, 3: 2, 6: 2, 7: 2, 12: 1, 13: 0 });
  assert.deepEqual(warnings.map(({ kind, count }) => [kind, count]), [["recordsSkipped", 1]]);
});

const CLEAN = {
  vcf: vcfOf(SAMPLES, "1 A C 1 0 1 0", "3 G T,R 1 1 2 ."),
  maple: ">reference\nACG\n>a\nC\t1\nT\t3\n>b\nT\t3\n>c\nC\t1\nR\t3\n>d\nN\t3\t1\n",
  alignment: ">a\nCC\nT\n>b\nACT\n>c\nCCR\n>d\nAC-\n",
};

const utf16 = (text) => Buffer.from(text, "utf16le");
const inPieces = (data) => ReadableStream.from(Array.from(data, (byte) => Uint8Array.of(byte)));
const SAVED = {
  "a byte-order mark": (text) => `\ufeff${text}`,
  "UTF-16LE": (text) => utf16(`\ufeff${text}`),
  "UTF-16BE without a mark": (text) => utf16(text).swap16(),
  "CRLF": (text) => text.replaceAll("\n", "\r\n"),
  "CRLF, a byte at a time": (text) =>
    inPieces(bytes(" \r\n".repeat(400) + text.replaceAll("\n", "\r\n"))),
  "CR": (text) => text.replaceAll("\n", "\r"),
  "no final newline": (text) => text.trimEnd(),
  "blank lines and trailing blanks": (text) => `\n${text.replaceAll("\n", " \t\n\n")}`,
  "spaces for tabs": (text) => text.replaceAll("\t", "   "),
  "lower case": (text) => text.toLowerCase(),
  "gzip in two members": (text) =>
    Buffer.concat([gzipSync(text.slice(0, 7)), gzipSync(text.slice(7))]),
};

for (const [how, save] of Object.entries(SAVED)) {
  Deno.test(`files with ${how} give the clean files' result`, async () => {
    for (const [kind, text] of Object.entries(CLEAN)) {
      const saved = await read({ newick: save(NEWICK), [kind]: save(text) });
      const clean = await read({ newick: NEWICK, [kind]: text });
      assert.deepEqual(await encode(saved, "mat"), await encode(clean, "mat"));
      assert.equal((await score(saved)).score, 3);
    }
  });
}

Deno.test("PHYLIP is read in each of its layouts", async () => {
  const newick = "(('a 1',b),(c,long_name_));";
  const expected = { 1: 2, 4: 1 };
  for (
    const alignment of [
      "4 4\na 1       CC\nb         AC\nc         CC\nlong_name_AC\n\nGT\nGT\nGA\nGA\n",
      "4 4\na 1       CC\nGT\nb         A...\nc         C\nCG\nA\nlong_name_AC GA\n",
    ]
  ) assert.deepEqual(await perSite({ newick, alignment }), expected);
  const alignment = " 4 4\na\nCCGT\nb\nACGU\nc\nCCGA\nd\nAC?A\n";
  assert.deepEqual(await perSite({ newick: NEWICK, alignment }), expected);
});

Deno.test("leaves without data are an error or N, and extra samples are named", async () => {
  const texts = { newick: "((a,lost),(c,d));", vcf: vcfOf(SAMPLES, "1 A C 1 1 1 1") };
  const warnings = [];
  await assert.rejects(read(texts), /1 leaf name.*"lost".*1 sample.*"b".*allowMissingLeaves/);
  const options = { allowMissingLeaves: true, onWarning: (w) => warnings.push([w.kind, w.names]) };
  assert.deepEqual(await perSite(texts, options), { 1: 1 });
  assert.deepEqual(warnings, [["leavesWithoutData", ["lost"]], ["samplesNotInTree", ["b"]]]);
});

const MAT = {
  newick: "((a,b),(c,d));",
  mutations: [[], [{ position: 1, ref: "A", to: "C" }], [], [], [], [], []],
};
const withVcf = (...records) => ({ newick: NEWICK, vcf: vcfOf(SAMPLES, ...records) });
const BAD = [
  [{ ...withVcf(), newick: "((a,b),(c,a));" }, /leaf name "a" is repeated/],
  [{ mat: encodeMat({ ...MAT, condensed: { a: ["x", "b"] } }) }, /leaf name "b" is repeated/],
  [{ mat: encodeMat({ ...MAT, condensed: { z: ["x"] } }) }, /condensed node "z" is not a leaf/],
  [{ newick: NEWICK, vcf: vcfOf(["a", "b", "a"]) }, /sample name "a" is repeated/],
  [withVcf("1 A C 0 0 1"), /line 3: 3 genotypes for 4 samples/],
  [withVcf("1 A C 0 0 1 0 0"), /line 3: more genotypes than the 4/],
  [withVcf("1 A C 0 2 0 0"), /line 3: the genotype "2" of "b"/],
  [withVcf("1 A C 0 0 0 1/"), /line 3: the genotype "1\/" of "d"/],
  [withVcf("1 A C 0 0 0 0", "x A C 0 0 0 0"), /line 4: POS is "x"/],
  [withVcf("1 A J 0 0 0 0"), /ALT "J" is not a sequence of bases/],
  [withVcf("1 A C 0 0 0 0", "1 G C 0 0 0 0"), /REF is "G" but an earlier record has "A"/],
  [
    { newick: NEWICK, vcf: CLEAN.vcf.replace("chr\t3", "other\t3"), reference: ">chr\nACG\n" },
    /lies on "other", but the reference has only "chr"/,
  ],
  [
    { mat: encodeMat(MAT), vcf: withVcf("1 G C 0 0 0 0").vcf },
    /line 3: REF is "G" but the MAT has "A"/,
  ],
  [{ mat: encodeMat(MAT), maple: CLEAN.maple.replace("ACG", "TCG") }, /is "T" but the MAT has "A"/],
  [{ mat: encodeMat(MAT), reference: ">r\nT\n" }, /is "A" but the reference has "T"/],
  [{ ...withVcf("9 A C 0 0 0 0"), reference: ">r\nACG\n" }, /ends before position 9/],
  [{ newick: NEWICK, alignment: ">a\nAC\n>b\nA\n" }, /line 3: the alignment is ragged: "b" has 1/],
  [{ newick: NEWICK, alignment: "2 2\na AC\nb A\n" }, /line 3: the alignment is ragged: "b" has 1/],
  [{ newick: NEWICK, alignment: "3 2\na AC\nb AC\n" }, /says 3 sequences, but there are 2/],
  [{ newick: NEWICK, alignment: ">a\nACGTEACGT\n" }, /line 2: "E" is not a base/],
  [{ newick: NEWICK, alignment: Uint8Array.of(62, 0xfc, 10, 65) }, /line 1: the text is not UTF-8/],
  [{ newick: NEWICK, maple: ">a\nc\t1\n" }, /does not start with its reference/],
  [
    { newick: NEWICK, maple: ">r\nAC\n>a\nn\t2\t2\n" },
    /line 4: position 3 is past the reference's 2/,
  ],
  [{ newick: NEWICK, maple: CLEAN.alignment }, /line 5: "ACT" is not a base, a position/],
  [{ newick: NEWICK, vcf: CLEAN.alignment }, /this is a FASTA file; a VCF is needed/],
  [{ newick: encodeMat(MAT), vcf: CLEAN.vcf }, /this is a mutation-annotated tree/],
  [{ mat: NEWICK }, /this is a Newick tree/],
  [{ mat: zstdCompressSync(encodeMat(MAT)) }, /this is a zstd file/],
  [{ mat: "" }, /the file is empty/],
  [{ mat: gzipSync(encodeMat(MAT)).subarray(0, -5) }, /gzip data is truncated/],
];

Deno.test("bad input is an InputError that gives the place and the cause", async () => {
  for (const [texts, message] of BAD) {
    await assert.rejects(read(texts), (error) => {
      assert.match(error.message, message);
      return error instanceof InputError;
    });
  }
  await assert.rejects(readTree({ mat: "no such file.pb" }), /cannot read no such file\.pb/);
});

Deno.test("inputs that do not go together are a UsageError", async () => {
  for (
    const texts of [{}, { newick: NEWICK }, { newick: NEWICK, ...CLEAN }, {
      ...withVcf(),
      mat: "x",
    }]
  ) {
    await assert.rejects(read(texts), UsageError);
  }
});
