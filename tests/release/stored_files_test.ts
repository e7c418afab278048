// The kinds of file that releases from 419e850 on have stored, besides those of `release_test.ts`.
import assert from "node:assert/strict";
import * as coppice from "../../mod.ts";
import { decodeMat } from "../reference/mat.ts";
import { EXAMPLE, ROOT, scratch, summary } from "../support/environment.ts";
import { cladesOf, decoded, matOf } from "../support/mats.ts";
import { bytes, written } from "../support/properties.ts";
import { encode } from "../support/trees.ts";
import { DENSE_ALIGNMENT, LABELLED_TREE, SEGMENTS_VCF } from "./inputs.ts";
import { RELEASES } from "./surface.ts";

const BEETLES = `${ROOT}examples/beetles.nex`;
const textOf = Deno.readTextFileSync;

for (const release of RELEASES.slice(RELEASES.indexOf("419e850"))) {
  const stored = (name) => `${ROOT}tests/release/${release}/${name}`;

  Deno.test(`${release}: its MAT gives back the contigs and the ambiguity that it stores`, async () => {
    const tree = await coppice.readTree({ mat: stored("ambiguous.pb.gz") });
    const newick = await encode(tree, "newick");
    const observed = await coppice.readTree({ newick, vcf: bytes(SEGMENTS_VCF) });
    assert.deepEqual(tree.contigs, observed.contigs);
    assert.deepEqual(tree.contigs.map(({ name }) => name), ["large", "small"]);

    // Only the very same sets give every move the same score, and every site the same limits.
    const leaves = [...tree.names.keys()].filter((node) => tree.names[node] !== "");
    const moves = leaves.flatMap((source) =>
      leaves.filter((leaf) => leaf !== source).map((destination) => ({ source, destination }))
    );
    assert.deepEqual(
      await coppice.scoreMoves(tree, moves),
      await coppice.scoreMoves(observed, moves),
    );
    assert.deepEqual(coppice.characterFit(tree), coppice.characterFit(observed));
  });

  Deno.test(`${release}: its MATs keep their labels and their placed samples`, async () => {
    const labelled = await decoded(await coppice.readTree({ mat: stored("labelled.pb.gz") }));
    for (const column of [0, 1]) {
      assert.deepEqual(
        cladesOf(labelled, column),
        cladesOf(decodeMat(matOf(LABELLED_TREE)), column),
      );
    }
    const placed = await coppice.readTree({ mat: stored("placed.pb.gz") });
    const added = textOf(stored("whole.tsv")).match(/^\S+/gm).slice(1);
    assert.equal(placed.sampleCount, 120 + added.length);
    assert.equal(coppice.findNodes(placed, added).length, added.length);
  });

  Deno.test(`${release}: its trees of matrices open, as trees and for a consensus`, async () => {
    const { score } = await summary(
      ...["score", "--alignment", BEETLES, "-t", stored("matrix.nwk")],
    );
    const all = await coppice.readTrees({ alignment: BEETLES, newick: stored("all.nex") });
    assert.deepEqual(new Set(await coppice.scoreTrees(all)), new Set([score]));
    for (const [rule, name] of [["majority", "majority.nwk"], ["strict", "strict.nex"]]) {
      const { tree, clades } = await coppice.consensus([stored("all.nex")], { rule });
      assert.equal((await coppice.consensus([stored(name)])).clades, clades);
      assert.equal((await coppice.consensus([tree, stored(name)])).clades, clades);
    }

    const sources = { alignment: bytes(DENSE_ALIGNMENT), newick: stored("stopped.checkpoint.nwk") };
    const checkpoint = await coppice.readTree(sources, { weights: "2:1-9" });
    assert.equal((await coppice.score(checkpoint)).score, 342);
  });

  Deno.test(`${release}: its support files of quick searches give the same values`, async () => {
    const jobs = [
      [{ mat: stored("dense.pb.gz") }, "dense.support", "dense.nwk"],
      [
        { alignment: BEETLES, newick: stored("matrix.nwk") },
        "matrix.support",
        "matrix.support.nwk",
      ],
    ];
    for (const [sources, counts, expected] of jobs) {
      const { tree } = await coppice.joinSupport(await coppice.readTree(sources), [stored(counts)]);
      assert.equal(await written((to) => coppice.writeTree(tree, to)), textOf(stored(expected)));
    }
  });

  Deno.test(`${release}: its moves are used where they fit, and otherwise searched again`, async () => {
    using folder = scratch();
    const [round, output, whole] = ["next.round", "out.pb", "whole.pb"].map(folder.path);
    const fitting = ["1.moves", "2.1.moves", "2.2.moves"];
    const jobs = [
      [["-t", EXAMPLE.newick, "-v", EXAMPLE.vcf], fitting, [], 0],
      [["-t", EXAMPLE.newick, "-v", EXAMPLE.vcf], fitting.slice(0, 1), [], 1],
      [["-v", EXAMPLE.vcf], ["built.moves"], ["movesUnused"], 2],
      [["--alignment", folder.write("dense.fa", DENSE_ALIGNMENT)], ["dense.moves"], [
        "movesUnused",
        "roundsNotDivided",
      ], 0],
    ];
    for (const [inputs, released, expectedWarnings, expectedSearches] of jobs) {
      const moves = released.map(stored);
      const warnings = [];
      for (;;) {
        const flags = ["-o", output, "--next-round", round, "--moves", ...moves];
        const step = await summary("optimize", ...inputs, ...flags);
        warnings.push(...step.warnings.map(({ kind }) => kind));
        if (!step.nextRound) break;
        moves.push(folder.path(`${moves.length}.moves`));
        await summary("shards", "search", round, "--shard", "1/1", "-o", moves.at(-1));
      }
      assert.deepEqual([warnings, moves.length - released.length], [
        expectedWarnings,
        expectedSearches,
      ]);
      await summary("optimize", ...inputs, "-o", whole);
      assert.deepEqual(await Deno.readFile(output), await Deno.readFile(whole));
    }
  });

  Deno.test(`${release}: its shards of a table and of a dense VCF are joined`, async () => {
    using folder = scratch();
    const jobs = { "whole.tsv": ["2.tsv", "1.tsv"], "dense.vcf": ["dense.vcf"] };
    for (const [whole, shards] of Object.entries(jobs)) {
      await summary("shards", "join", ...shards.map(stored), "-o", folder.path(whole));
      assert.equal(textOf(folder.path(whole)), textOf(stored(whole)));
    }
  });

  Deno.test(`${release}: its cohort has the same records in Hail's form and in groups`, async () => {
    const recordsOf = async (...names) => {
      const records = await Array.fromAsync(coppice.readBlocks(names.map(stored)));
      return records.map(({ sample, start, end }) => [sample, start, end].join()).sort();
    };
    const expected = await recordsOf("cohort.vcf.gz");
    assert.ok(expected.length > 2);
    assert.deepEqual(await recordsOf("hail.vcf.gz"), expected);
    assert.deepEqual(await recordsOf("group1.vcf.gz", "group2.vcf.gz"), expected);
  });

  Deno.test(`${release}: its text tables, and its mask and string, open whole`, async () => {
    using folder = scratch();
    const tables = ["nodes", "edges", "sites", "mutations", "individuals", "populations"];
    const output = folder.path("small.trees");
    await summary("simplify", ...tables.map((name) => stored(`small.${name}.txt`)), "-o", output);
    const fromText = await coppice.readTables(output);
    const binary = await coppice.readTables(stored("small.trees"));
    for (const name of tables) assert.deepEqual(fromText[name].columns, binary[name].columns);

    const joined = folder.path("joined.msfa");
    const parts = ["-m", stored("mask.txt"), "-s", stored("string.txt")];
    await summary("superstring", "mssep2ms", ...parts, "-o", joined);
    const lettersOf = (path) => textOf(path).replace(/>.*/, "");
    assert.equal(lettersOf(joined), lettersOf(stored("reference.msfa")));
  });

  Deno.test(`${release}: its reads' names still tell the truth, shortened ones too`, async () => {
    assert.equal((await summary("reads", "evaluate", stored("truth.bam"), "-q")).correct, 40);
    const long = ["reads", "evaluate", stored("long.bam"), "--long-names", stored("long.names")];
    const { correct, skipped } = await summary(...long);
    assert.deepEqual([correct, skipped.nameCut], [2, 0]);
  });
}
