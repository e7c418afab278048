import assert from "node:assert/strict";
import { Tables } from "../../../core/formats/tables/tables.ts";
import { writeGenotypes, writeLocalTree } from "../../../core/treeseq/write_exports.ts";
import { bytes, written } from "../../support/properties.ts";

/**
 * Two samples of one individual, and at each site a mutation above the first for each later state.
 */
function tablesWith(sites, ...records) {
  const tables = new Tables(10);
  tables.individuals.add({ metadata: '{"name":"O\'Hara (2)"}' });
  for (const id of ["a", "b"]) {
    tables.nodes.add({ time: 0, flags: 1, individual: 0, metadata: JSON.stringify({ id }) });
  }
  tables.nodes.add({ time: 1 });
  for (const child of [0, 1]) tables.edges.add({ left: 0, right: 10, parent: 2, child });
  for (const [position, ancestralState, ...derived] of sites) {
    const site = tables.sites.add({ position, ancestralState });
    for (const derivedState of derived) tables.mutations.add({ site, node: 0, derivedState });
  }
  for (const record of records) tables.provenances.add({ record });
  return tables;
}

async function vcfOf(tables, options) {
  const warnings = [];
  const vcf = await written((stream) =>
    writeGenotypes(tables, stream, { ...options, onWarn: ({ kind }) => warnings.push(kind) })
  );
  const [head, ...rows] = vcf.split("\n").filter((line) => /^#?[^#]/.test(line)).map((line) =>
    line.split("\t")
  );
  return { vcf, names: head.slice(9), rows, warnings };
}
const by = (name, parameters) => JSON.stringify({ software: { name }, parameters });

Deno.test("positions are shifted unless the tables show that they are inferred", async () => {
  const sites = [[3, "A"], [4.5, "C"], [5.5, "G"]];
  const [shifted, unshifted] = ["4,5,6", "3,4,6"];
  const withReference = (bases) =>
    Object.assign(tablesWith(sites, by("msprime")), { referenceSequence: { data: bytes(bases) } });
  for (
    const [tables, options, expected, ...warnings] of [
      [tablesWith(sites), {}, shifted, "positionsGuessed"],
      [tablesWith(sites, by("tskit", { file: "tsinfer.trees" })), {}, shifted, "positionsGuessed"],
      [tablesWith(sites), { positions: "unshifted" }, unshifted],
      [tablesWith(sites, by("SLiM")), {}, shifted],
      [tablesWith(sites, by("tsinfer"), by("tsdate")), {}, unshifted],
      [tablesWith(sites, by("sc2ts")), { positions: "shifted" }, shifted],
      [tablesWith(sites, "Converted from Relate"), {}, unshifted],
      [tablesWith([[0, "A"]], by("msprime"), by("tsinfer")), {}, "1"],
      [withReference("XACGTACGTA"), {}, unshifted],
      [withReference("NACGTACGTA"), {}, shifted],
    ]
  ) {
    const result = await vcfOf(tables, options);
    assert.deepEqual([result.rows.map((row) => row[1]).join(), result.warnings], [
      expected,
      warnings,
    ]);
  }
  await assert.rejects(
    vcfOf(tablesWith([[0.4, "A"]]), { positions: "unshifted" }),
    /would have POS 0/,
  );
});

Deno.test("a base is never written as another", async () => {
  for (
    const [states, ref, alt, genotype] of [
      [["G", "-", "T"], "G", "*,T", "2|0"],
      [["g", "T"], "g", "T", "1|0"],
      [["g", "T", "G"], "g", "T", "0|0"],
      [["C", "", "-", "R"], "C", "*,<STATE2>,<STATE3>", "3|0"],
      [["-", "AT"], "N", "AT", "1|0"],
      [["0", "1"], "A", "C", "1|0"],
    ]
  ) {
    const { vcf, rows: [row] } = await vcfOf(tablesWith([[1, ...states]]));
    assert.deepEqual([row[3], row[4], row[9]], [ref, alt, genotype]);
    assert.equal(vcf.includes("##ALT=<ID=STATE3,"), alt.includes("<"));
  }
});

Deno.test("samples are named from a list or from metadata, alike in the VCF and the tree", async () => {
  const tables = tablesWith([]);
  const tree = (options) =>
    written((stream) => writeLocalTree(tables, stream, { position: 0, ...options }));
  assert.deepEqual((await vcfOf(tables, { nameKey: "name" })).names, ["O'Hara (2)"]);
  assert.deepEqual((await vcfOf(tables, { nameKey: "name", ploidy: 1 })).names, [
    "O'Hara (2)_1",
    "O'Hara (2)_2",
  ]);
  assert.equal(await tree({ nameKey: "name" }), "('O''Hara (2)_2':1,'O''Hara (2)_1':1);\n");
  assert.equal(await tree({ nameKey: "id", ploidy: 1 }), "(b:1,a:1);\n");
  for (
    const [options, message] of [
      [{ nameKey: "x" }, /no "x" .* "name", "id"/],
      [{ names: ["a", "b"] }, /2 sample names for 1 columns/],
      [{ names: ["a\tb"] }, /cannot hold/],
      [{ names: ["a", "a"], ploidy: 1 }, /two samples are named "a"/],
    ]
  ) await assert.rejects(vcfOf(tables, options), message);
});
