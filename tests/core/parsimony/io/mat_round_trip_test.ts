import assert from "node:assert/strict";
import { optimize, readTree, score } from "../../../../mod.ts";
import { decodeMat, encodeMat, genotypesOf, nodesOf } from "../../../reference/mat.ts";
import { leavesOf } from "../../../reference/parsimony.ts";
import { bytes } from "../../../support/properties.ts";
import { encode, newickText } from "../../../support/trees.ts";

const at = (...positions) => positions.map((position) => ({ position, ref: "A", to: "C" }));
const back = (position) => ({ position, ref: "A", from: "C", to: "A" });
const MASKED = { position: -1 };
const GROUP = "node_1_condensed_3_leaves";

/** Leaf x reverts its clade's mutation, and leaves c and d share one. */
const START = {
  newick: `(((a,b,${GROUP}),x),c,d,(e,f));`,
  mutations: [
    [],
    at(1, 2),
    at(3),
    at(4),
    [MASKED],
    [],
    [back(1)],
    at(5),
    at(5, 6),
    [MASKED],
    at(7),
    [],
  ],
  condensed: { [GROUP]: ["g1", "g2", "g3"] },
  labels: [["root", ""], ["outer", ""], ["inner", "I"], ...Array(6).fill(["", ""]), ["", "bare"], [
    "",
    "leaf",
  ], ["", ""]],
};

const optimized = async (sources) =>
  decodeMat(await encode((await optimize(await readTree(sources))).tree, "mat"));
const cladeOf = (node) => leavesOf(node).map(({ name }) => name).sort().join(" ");

Deno.test("optimising keeps genotypes, condensed samples, masked mutations and labels", async () => {
  const mat = await optimized({ mat: encodeMat(START) });
  const nodes = nodesOf(mat);
  assert.equal(mat.mutations.flat().filter(({ position }) => position > 0).length, 7);
  assert.deepEqual(genotypesOf(mat), genotypesOf(START));
  assert.deepEqual(mat.condensed, START.condensed);
  const masked = nodes.filter((node) => node.mutations.some(({ position }) => position < 0));
  assert.deepEqual(masked.map(cladeOf).sort(), ["b", "e f"]);
  const labelled = nodes.flatMap((node) =>
    node.labels.flatMap((label, column) => label ? [`${column} ${label}: ${cladeOf(node)}`] : [])
  );
  assert.deepEqual(labelled.sort(), [
    `0 inner: a b ${GROUP}`,
    `0 outer: a b ${GROUP} x`,
    `0 root: a b c d e f ${GROUP} x`,
    `1 I: a b ${GROUP}`,
    "1 bare: e f",
    "1 leaf: e",
  ]);
});

Deno.test("two labels that come to one node in one column are both kept, in order", async () => {
  const mat = await optimized({
    mat: encodeMat({
      newick: "(((a,b)),c);",
      mutations: [[], at(1), at(2), at(3), [], []],
      labels: [[""], ["outer"], ["inner"], [""], [""], [""]],
    }),
  });
  assert.equal(mat.newick, "(((a:1,b:0):1):1,c:0):0;");
  assert.deepEqual(mat.labels.flat(), ["", "outer", "inner", "", "", ""]);
});

Deno.test("reading and writing a MAT changes none of its mutations", async () => {
  const before = decodeMat(encodeMat(START));
  const after = decodeMat(await encode(await readTree({ mat: encodeMat(START) }), "mat"));
  assert.deepEqual({ ...after, newick: "" }, { ...before, newick: "" });
});

Deno.test("Newick has every sample, and mutation counts as lengths", async () => {
  const condensed = { p: ["p1", "p 2"], q: ["q1", "q2"] };
  const mat = encodeMat({ newick: "(p,q,r);", mutations: [at(1), at(2, 3), [], at(4)], condensed });
  const tree = await readTree({ mat });
  assert.equal(tree.sampleCount, 5);
  assert.equal(await newickText(tree), "((p1:0,'p 2':0):2,q1:0,q2:0,r:1):1;\n");
});

function vcfOf(genotypes, positions) {
  const rows = positions.map((position) => {
    const calls = Array.from(genotypes.values(), (genotype) => +genotype.has(position));
    return ["chr", position, ".", "A", "C", ".", ".", ".", "GT", ...calls].join("\t");
  });
  const header = "#CHROM\tPOS\tID\tREF\tALT\tQUAL\tFILTER\tINFO\tFORMAT";
  return bytes([[header, ...genotypes.keys()].join("\t"), ...rows].join("\n"));
}

Deno.test("with a VCF, all states are the VCF's, and groups stay as far as they agree", async () => {
  const genotypes = genotypesOf(START);
  const positions = [1, 2, 3, 4, 5, 6, 7, 8];
  const whole = await optimized({ mat: encodeMat(START), vcf: vcfOf(genotypes, positions) });
  assert.deepEqual(whole.condensed, START.condensed);
  genotypes.set("g2", new Map([[5, "C"], [8, "C"]]));
  const split = await optimized({ mat: encodeMat(START), vcf: vcfOf(genotypes, positions) });
  assert.deepEqual(genotypesOf(split), genotypes);
  assert.deepEqual(split.condensed, { node_1_condensed_2_leaves: ["g1", "g3"] });
  assert.equal(split.labels.flat().filter(Boolean).length, 6);
});

Deno.test("names that Newick reserves stay text in both formats", async () => {
  const names = ["a,b", "it's (new):1;", "[x] y", "Zürich_東京", '"q"'];
  const tree = await readTree({
    newick: bytes(`(${names.map((name) => `'${name.replaceAll("'", "''")}'`)});`),
    alignment: bytes(names.map((name, i) => `>${name}\n${"ACGTA"[i]}\n`).join("")),
  });
  const mat = await encode(tree, "mat");
  const expected = await newickText(tree);
  assert.deepEqual([...genotypesOf(decodeMat(mat)).keys()], names);
  assert.equal(await newickText(await readTree({ mat })), expected);
  assert.equal(expected, `('a,b':0,'it''s (new):1;':1,'[x] y':1,Zürich_東京:1,'"q"':0):0;\n`);
});

Deno.test("a leaf's several bases are a set, and the last mutation at a site counts", async () => {
  const to = (letters) => ({ position: 1, ref: "A", to: letters });
  const mutations = [[], [], [to("CG")], [to("T"), to("G")], []];
  const tree = await readTree({ mat: encodeMat({ newick: "((a,b),c);", mutations }) });
  assert.equal((await score(tree)).score, 1);
  assert.equal(genotypesOf(decodeMat(await encode(tree, "mat"))).get("a").get(1), "G");
});

Deno.test("a lone leaf and a tree without mutations go through", async () => {
  const lone = await optimized({ mat: encodeMat({ newick: "a;", mutations: [at(3)] }) });
  assert.equal(lone.newick, "(a:1):0;");
  const flat = await optimized({
    mat: encodeMat({ newick: "((a,b),c);", mutations: Array(5).fill([]) }),
  });
  assert.equal(flat.newick, "(a:0,b:0,c:0):0;");
});
