// Files as other programs write them, several contigs, and masks.
import assert from "node:assert/strict";
import { place, score, writeTree } from "../../../../mod.ts";
import { encodeMat, genotypesOf } from "../../../reference/mat.ts";
import {
  asSources,
  decoded,
  matOf,
  optimizedMat,
  readTexts,
  spell,
  vcfOf,
} from "../../../support/mats.ts";
import { checkSeeds, pick, range, written } from "../../../support/properties.ts";
import { encode, newickText } from "../../../support/trees.ts";

const one = { threads: 1 };
const SAMPLES = ["a", "b", "c", "d"];
const newick = "((a,b),(c,d));";

/** Each site's score, by its contig and position, and the kinds and counts of the warnings. */
async function scored(texts, options) {
  const warnings = {};
  const tree = await readTexts(texts, {
    ...options,
    onWarn: ({ kind, count }) => warnings[kind] = count,
  });
  const { perSite } = await score(tree, one);
  const sites = tree.contigs.flatMap(({ name, from, to }) =>
    range(to - from).map((i) => [`${name}:${tree.positions[from + i]}`, perSite[from + i]])
  );
  return { sites: Object.fromEntries(sites), warnings };
}

async function matWarnings(texts) {
  const messages = [];
  const onWarn = ({ message }) => messages.push(message);
  await writeTree(await readTexts(texts), new WritableStream(), { format: "mat", onWarn });
  return messages.join("\n");
}

Deno.test("a MAT from Nextstrain's JSON has the reference of each site's topmost mutation", async () => {
  const mat = matOf("((a[G/G1T],b,c[G/G1A])[A1G],d[A1C]);");
  assert.deepEqual((await scored({ mat })).sites, { "chr:1": 3 });
  assert.deepEqual(genotypesOf(await decoded(await readTexts({ mat }))).get("c"), new Map());
  await assert.rejects(readTexts({ mat: matOf("(a[A1G],b[C/C1T]);") }), /two references/);
});

Deno.test("the nameless sample of a tree grown from () is dropped, and () is no tree", async () => {
  const mutations = [[], [], [], [{ position: 1, ref: "A", to: "C" }], []];
  const leaf = encodeMat({ newick: "((:0):0,a:1,b:0);", mutations });
  const condensed = matOf("(a[A1C],group,gone);", { group: ["", "b"], gone: [""] });
  for (const [mat, count] of [[leaf, 1], [condensed, 2]]) {
    assert.deepEqual((await scored({ mat })).warnings, { placeholderDropped: count });
    assert.equal(await newickText(await readTexts({ mat })), "(a:1,b:0):0;\n");
  }
  await assert.rejects(
    readTexts({ mat: encodeMat({ newick: "();", mutations: [[], []] }) }),
    /no sample with a name/,
  );

  const vcf = vcfOf(SAMPLES, "1 A C 1 1 0 0");
  for (const empty of ["()", "();\n", " ( ) ;"]) {
    assert.equal((await optimizedMat({ newick: empty, vcf })).score, 1);
  }
});

Deno.test("Gubbins' VCF, with bases for genotypes, reads as the ordinary one", async () => {
  const gubbins = vcfOf(SAMPLES, "1 A G G g A A", "2 C -,T C - T T").replaceAll("\tGT\t", "\tAB\t")
    .replaceAll("\n", "\t\n");
  const ordinary = vcfOf(SAMPLES, "1 A G 1 1 0 0", "2 C T 0 . 1 1");
  assert.deepEqual(await scored({ newick, vcf: gubbins }), await scored({ newick, vcf: ordinary }));
  await assert.rejects(
    readTexts({ newick, vcf: gubbins.replace("\tg\t", "\t1\t") }),
    /"b" has "1", which is not a base/,
  );
});

Deno.test("records that are split by allele read as the joined record does", () =>
  checkSeeds(200, async (random) => {
    const ref = pick(random, ["A", "AT"]);
    const choices = ref === "A"
      ? ["C", "G", "T", "*", "AC", "<DEL>"]
      : ["CT", "GT", "AG", "A", "ATT", "*"];
    random.shuffle(choices);
    const alts = choices.slice(0, 2 + random.below(3));
    const genotypes = SAMPLES.map(() =>
      range(1 + random.below(3)).map(() => random.below(alts.length + 2) - 1)
    );
    const calls = (rename) =>
      genotypes.map((alleles) => alleles.map((n) => n < 0 ? "." : rename(n)).join("/")).join(" ");

    // Where a sample has another allele, bcftools writes REF, or on request a missing allele.
    const other = pick(random, [0, "."]);
    const split = alts.map((alt, i) => {
      // With a reference, it also trims the bases that end both alleles.
      const isTrimmed = ref.length === 2 && alt.length === 2 && alt[1] === "T" &&
        random.next() < 0.5;
      const alleles = isTrimmed ? `${ref[0]} ${alt[0]}` : `${ref} ${alt}`;
      return `5 ${alleles} ${calls((n) => ({ 0: 0, [i + 1]: 1 })[n] ?? other)}`;
    });
    const stored = async (...records) => {
      const tree = await readTexts({ newick, vcf: vcfOf(SAMPLES, ...records, "9 A C 1 0 0 0") });
      return await written((stream) =>
        writeTree(tree, stream, { format: "mat", keepAmbiguity: true })
      );
    };
    assert.equal(await stored(...split), await stored(`5 ${ref} ${alts} ${calls(String)}`));
  }));

Deno.test("a reference with gaps gives its own coordinates, and insertions are counted", async () => {
  const reference = ">r\nA-C--GT\n";
  const expected = { sites: { "r:2": 1, "r:4": 1 }, warnings: { gapColumnsDropped: 2 } };
  const alignment = ">a\nAGTA-GT\n>b\nA-T--GT\n>c\nA-C--GA\n>d\nNNNNNGA\n";
  const maple = `${reference}>a\ng 2\nt 3\na 4\n>b\nt 3\n>c\na 7\n>d\nn 1 5\na 7\n`;
  assert.deepEqual(await scored({ newick, alignment, reference }), expected);
  assert.deepEqual(await scored({ newick, maple }), expected);
  const vcf = vcfOf(SAMPLES, "r:2 C T 1 1 0 .", "r:4 T A 0 0 1 1");
  assert.deepEqual((await scored({ newick, vcf, reference })).sites, expected.sites);
});

Deno.test("a listed difference that is the reference's base is reported", async () => {
  const maple = ">a\nc 2\n>b\ng 3\nt 1\n>c\nn 4\n>d\n";
  assert.deepEqual((await scored({ newick, maple, reference: ">r\nACGN\n" })).warnings, {
    differenceIsReference: 2,
  });
  assert.deepEqual((await scored({ newick, vcf: vcfOf(SAMPLES, "1 A A 1 0 0 0") })).warnings, {
    differenceIsReference: 1,
  });
});

const SEGMENTS = vcfOf(SAMPLES, "one:2 C T 1 1 0 0", "two:2 C A 1 0 1 0", "one:3 G A 0 0 1 1");
const SEGMENT_SCORES = { "one:2": 1, "one:3": 1, "two:2": 2 };

Deno.test("several contigs are one tree's sites, in every input and through a MAT", async () => {
  const reference = ">one\nACG\n>two first segment\nTC\n";
  const alignment = ">a\nATGTA\n>b\nATGTC\n>c\nACATA\n>d\nACATC\n";
  const maple = ">a\nt 2\na 5\n>b\nt 2\n>c\na 3\na 5\n>d\na 3\n";
  const mat = await encode(await readTexts({ newick, vcf: SEGMENTS }), "mat");
  for (
    const texts of [
      { newick, vcf: SEGMENTS, reference },
      { newick, alignment, reference },
      { newick, maple, reference },
      { newick, maple: `>joined\nACGTC\n${maple}`, reference },
      { mat, reference },
      { mat, vcf: SEGMENTS },
    ]
  ) assert.deepEqual(await scored(texts), { sites: SEGMENT_SCORES, warnings: {} });

  assert.match(await matWarnings({ mat }), /positions collide: 1 site/);
  const { placements: [row] } = await place(
    await readTexts({ mat }),
    asSources({ vcf: vcfOf(["n"], "two:3 A G 1") }),
    one,
  );
  assert.deepEqual(row.mutations, ["two:A3G"]);
});

Deno.test("another program's MAT has several contigs, unless the names are one genome's", async () => {
  const sitesOf = async (text) => Object.keys((await scored({ mat: matOf(text) })).sites);
  assert.deepEqual(await sitesOf("(a[x:A1C],b[y:G/G1C],c[:G/G1T]);"), ["x:1", "y:1"]);
  assert.deepEqual(await sitesOf("(a[x:A1C],b[y:A2C]);"), ["x:1", "y:2"]);
  assert.deepEqual(await sitesOf("((a[y:C1G],b)[x:A1C],c[:A2C]);"), ["x:1", "x:2"]);
  assert.deepEqual(await sitesOf("(a[x:A1C x:A2C x:A3C],b[y:A1G y:A2G y:A3G]);"), [
    "x:1",
    "x:2",
    "x:3",
  ]);
});

Deno.test("a mask takes its sites out of genotypes and out of a MAT", async () => {
  const mat = await encode(await readTexts({ newick, vcf: SEGMENTS }), "mat");
  const problematic = "##fileformat=VCFv4.3\n#CHROM\tPOS\tID\tREF\tALT\tQUAL\tFILTER\tINFO\n" +
    "one\t2\t.\tC\t.\t.\tmask\t.\none\t3\t.\tG\t.\t.\tcaution\t.\n";
  for (const texts of [{ newick, vcf: SEGMENTS }, { mat }]) {
    for (const mask of ["one\t0\t2\nother\t0\t9\n", problematic]) {
      assert.deepEqual(await scored({ ...texts, mask }), {
        sites: { "one:3": 1, "two:2": 2 },
        warnings: { sitesMasked: 1 },
      });
    }
    await assert.rejects(
      readTexts({ ...texts, mask: "other\t0\t9\n" }),
      /lies on "other", but the sites/,
    );
  }
  // One genome goes by several names.
  const { mat: out } = await optimizedMat({
    mat: matOf("((a[A2C],b)[A1C],c[A3C]);"),
    mask: "alias\t0\t2\n",
  });
  assert.deepEqual(out.mutations.flat().map(spell), ["A3C"]);
});

Deno.test("names that break UShER's tools get a warning", async () => {
  const warningsFor = (...names) => matWarnings({ vcf: vcfOf(names, "1 A C 1 0") });
  assert.match(await warningsFor("node_7", "b"), /"node_7"/);
  assert.match(await warningsFor("a", "b:1"), /"b:1"/);
  assert.equal(await warningsFor("node_a", "USA/b-1|2020"), "");
});
