// A MAT that is large enough to be read and written in parts.
import assert from "node:assert/strict";
import { simulatePandemic } from "../../../../bench/simulate_pandemic.ts";
import { readMat } from "../../../../core/formats/mat/read.ts";
import { TextColumn } from "../../../../core/formats/text_column.ts";
import { CpuScorer } from "../../../../core/parsimony/backend/cpu_scorer.ts";
import { mutationsOf } from "../../../../core/parsimony/model/tree.ts";
import { withInput } from "../../../../core/runtime/io/input.ts";
import { Random } from "../../../../core/runtime/random.ts";
import { ALONE, equalParts } from "../../../../core/runtime/threads/team.ts";
import { optimize, readTree, score, writeTree } from "../../../../mod.ts";
import { decodeMat } from "../../../reference/mat.ts";
import { readTexts } from "../../../support/mats.ts";
import { drain } from "../../../support/properties.ts";
import { shufflingTeam } from "../../../support/teams.ts";

const one = { threads: 1 };
const { tree } = simulatePandemic({ tips: 60_000, genomeLength: 9000, infectious: 0.3 });

async function matBytes(tree, options) {
  const { readable, writable } = new TransformStream();
  const writing = writeTree(tree, writable, { format: "mat", ...options });
  return (await Promise.all([drain(readable), writing]))[0];
}

const mat = await matBytes(tree, one);

function inParts() {
  return { backend: Object.assign(new CpuScorer(1), { team: shufflingTeam(7, new Random(1)) }) };
}

Deno.test("its parts give the tree that was written, and the same bytes on any team", async () => {
  const decoded = decodeMat(mat);
  assert.deepEqual(decoded.newick.match(/sample_\d+/g), tree.names.filter(Boolean));
  assert.equal(decoded.mutations.flat().length, (await score(tree, one)).score);
  const expected = await readTree({ mat }, one);
  using workers = new CpuScorer(3);
  workers.team = { ...workers.team, divide: (size) => equalParts(size, 5) };
  for (const options of [inParts(), { backend: workers }]) {
    const read = await readTree({ mat }, options);
    assert.deepEqual([read.parent, read.names], [tree.parent, tree.names]);
    assert.deepEqual(mutationsOf(read).states, mutationsOf(expected).states);
    assert.deepEqual(await matBytes(read, options), mat);
  }
});

Deno.test("a fault in a late part gets the same message on any team", async () => {
  const text = new TextDecoder("latin1").decode(mat);
  const repeated = mat.with(text.indexOf("sample_59999") + 11, "8".charCodeAt(0));
  const damaged = mat.with(text.lastIndexOf("genome", text.indexOf("coppice-mat")) - 1, 100);
  const notText = mat.with(text.indexOf("sample_59999"), 0xff);
  for (const options of [one, inParts()]) {
    await assert.rejects(readTree({ mat: repeated }, options), /"sample_59998" is repeated/);
    await assert.rejects(readTree({ mat: damaged }, options), /at byte \d{7} is cut short/);
    await assert.rejects(readTree({ mat: notText }, options), /not UTF-8/);
  }
});

Deno.test("from file to file, no string is made of its names", async () => {
  const { prototype } = TextColumn;
  const original = Object.getOwnPropertyDescriptors(prototype);
  let made = 0;
  Object.defineProperty(prototype, "strings", { get: () => assert.fail("all were asked for") });
  prototype.at = function (place) {
    made++;
    return original.at.value.call(this, place);
  };
  try {
    const best = await optimize(await readTree({ mat }, one), one);
    await matBytes(best.tree, { ...one, onWarn: assert.fail });
  } finally {
    Object.defineProperties(prototype, { strings: original.strings, at: original.at });
  }
  assert.ok(made < 100);
});

Deno.test("an ambiguous call that a whole clade shares is stored for each of its samples", async () => {
  const names = Array.from({ length: 40_000 }, (_, i) => `s${i}`);
  const maple = `>other\nc\t2\n${names.map((name) => `>${name}\nr\t1\n`).join("")}`;
  const texts = { newick: `((${names}),other);`, maple, reference: ">genome\nCA\n" };
  const best = await optimize(await readTexts(texts), { ...one, radius: 0 });
  const stored = await matBytes(best.tree, { keepAmbiguity: true, ...inParts() });
  const read = await withInput(stored, "the MAT", (input) => readMat(input, ALONE));
  assert.deepEqual(read.extension.ambiguity.samples.strings, names);
});
