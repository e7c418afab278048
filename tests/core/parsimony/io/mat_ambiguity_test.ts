import assert from "node:assert/strict";
import { TextColumn } from "../../../../core/formats/text_column.ts";
import { findSamples } from "../../../../core/parsimony/io/mat_ambiguity.ts";
import { ALONE } from "../../../../core/runtime/threads/team.ts";
import { optimize, place, readTree, score, scoreMoves, writeTree } from "../../../../mod.ts";
import { decodeMat } from "../../../reference/mat.ts";
import * as model from "../../../reference/parsimony.ts";
import { asSources, matOf, readTexts, vcfOf } from "../../../support/mats.ts";
import { check, drain } from "../../../support/properties.ts";
import { load, modelOf, problems } from "../../../support/trees.ts";

const one = { threads: 1 };

async function matBytes(tree, keepAmbiguity) {
  const { readable, writable } = new TransformStream();
  const writing = writeTree(tree, writable, { format: "mat", keepAmbiguity });
  return (await Promise.all([drain(readable), writing]))[0];
}

Deno.test("with its ambiguity, a MAT scores every move as the genotypes do", () =>
  check(problems({ maxLeaves: 8 }), 120, async (problem) => {
    if (!problem.reference) return;
    const { tree } = await optimize(await load(problem), one);
    const mat = await matBytes(tree, true);
    assert.deepEqual(decodeMat(mat), decodeMat(await matBytes(tree, false)));

    const again = await readTree({ mat });
    assert.deepEqual(await matBytes(again), mat);
    const { root } = modelOf(again, problem);
    const nodes = model.preorder(root);
    const moves = nodes.slice(1).flatMap((source) =>
      model.destinationsFor(root, [source]).map((to) => [source, to])
    );
    const before = model.scoreOf({ ...problem, root });
    const numbered = moves.map(([source, to]) => ({
      source: nodes.indexOf(source),
      destination: nodes.indexOf(to),
    }));
    assert.deepEqual(
      [...await scoreMoves(again, numbered, one)],
      moves.map(([source, to]) =>
        model.scoreOf({ ...problem, root: model.applyMove(root, [source], to) }) - before
      ),
    );
  }));

Deno.test("a stored run of N also covers a site that only later samples vary at", async () => {
  const reference = `>chr\n${"A".repeat(20)}\n`;
  const start = await readTexts({
    newick: "(a,b);",
    maple: ">a\nc 1\nn 10 5\n>b\nc 2\n",
    reference,
  });
  const later = asSources({ vcf: vcfOf(["x", "y"], "1 A C 1 0", "12 A G 1 1") });
  const scoresOn = async (keepAmbiguity) => {
    const tree = await readTree({ mat: await matBytes(start, keepAmbiguity) });
    const placed = await place(tree, later, one);
    const { score: stored } = await score(
      await readTree({ mat: await matBytes(placed.tree) }),
      one,
    );
    return [placed.score, stored];
  };
  assert.deepEqual(await scoresOn(true), [3, 3]);
  assert.deepEqual(await scoresOn(false), [4, 4]);
});

Deno.test("condensed samples keep their own ambiguity, and are condensed again", async () => {
  const mat = matOf("(group[A1C],o[A2C]);", { group: ["a", "b"] });
  const vcf = vcfOf(["a", "b", "o"], "1 A C 1 1 0", "2 A C . 0 1", "3 A R 0 1 0");
  const stored = await matBytes(await readTexts({ mat, vcf }), true);
  assert.deepEqual(decodeMat(stored).condensed, { group: ["a", "b"] });
  const again = await readTree({ mat: stored });
  assert.deepEqual([again.sampleCount, [...again.positions]], [3, [1, 2, 3]]);
  assert.deepEqual(await matBytes(again), stored);
});

Deno.test("a later version of the stored ambiguity is refused, and so is a cut within it", async () => {
  const mat = await matBytes(
    await readTexts({ newick: "(a,b);", vcf: vcfOf(["a", "b"], "1 A C 1 .") }),
    true,
  );
  const header = new TextDecoder("latin1").decode(mat).indexOf("coppice-mat-extension");
  await assert.rejects(
    readTree({ mat: mat.with(header + 22, 2) }),
    /version 2, and this coppice reads 1/,
  );
  await assert.rejects(readTree({ mat: mat.subarray(0, header + 35) }), /truncated/);
});

Deno.test("samples' ambiguity is found by their places, in whatever order it is stored", () => {
  const names = ["", "a", "b", "", "c"];
  for (const stored of [["a", "c"], ["c", "a"], ["a", "other", "c"]]) {
    const places = findSamples(TextColumn.of(names), { samples: TextColumn.of(stored) }, ALONE);
    assert.deepEqual([...places], names.map((name) => stored.indexOf(name)));
  }
});
