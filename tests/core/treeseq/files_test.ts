import assert from "node:assert/strict";
import { gzipSync } from "node:zlib";
import { unzipSync, zipSync } from "fflate";
import { allTables } from "../../../core/formats/tables/tables.ts";
import { formatTextTable } from "../../../core/formats/tables/text.ts";
import { writeGenotypes } from "../../../core/treeseq/write_exports.ts";
import { readTables, simplify, Tables, writeTables } from "../../../mod.ts";
import { genotypes, rowsOf } from "../../reference/treeseq.ts";
import { ROOT } from "../../support/environment.ts";
import { bytes, checkSeeds, drain, range, text, written } from "../../support/properties.ts";
import { randomOptions, randomTables } from "../../support/tables.ts";

const example = await Deno.readFile(`${ROOT}examples/population.trees`);
const contents = (tables) => allTables(tables).map(rowsOf);

Deno.test("every format gives back every table", () =>
  checkSeeds(30, async (random) => {
    const input = randomTables(random, { edgeMetadata: true, migrations: true });
    const { tables } = await simplify(input, randomOptions(random, input));
    Object.assign(tables, { timeUnits: "years", metadata: bytes("é\0"), metadataSchema: "{}" });
    tables.referenceSequence = {
      data: bytes("ACGT"),
      url: "u",
      metadata: bytes("m"),
      metadataSchema: "s",
    };
    tables.edges.metadataSchema = '{"codec":"json"}';
    const rest = (t) => [{ ...t, source: 0 }, allTables(t).map((table) => table.metadataSchema)];
    for (const format of ["trees", "tsz"]) {
      const file = await drain(writeTables(tables, { format }));
      const back = await readTables(random.next() < 0.5 ? file : new Uint8Array(gzipSync(file)));
      assert.deepEqual(contents(back), contents(tables));
      assert.deepEqual(rest(back), rest(tables));
      assert.deepEqual(await drain(writeTables(back, { format })), file);
    }
    const texts = allTables(tables).map((table) => bytes([...formatTextTable(table)].join("")));
    assert.deepEqual(contents(await readTables(texts.reverse())), contents(tables));
  }));

Deno.test("edgeset rows and text as people type it give the same tables", async () => {
  const clean = await readTables([
    bytes("is_sample\ttime\n1\t0\n1\t0\n0\t1.5\n"),
    bytes("left\tright\tparent\tchild\n0\t7\t2\t0\n0\t7\t2\t1\n"),
  ]);
  const typed = await readTables([
    bytes("# edgesets\r\nLeft  Right  Parent  Children\r\n\r\n 0.0  7e0  2  0, 1  "),
    bytes('\ufeff"id" "is_sample" "time"\r"0" TRUE 0\r1 1 0\r2 0 1.5\r'),
  ]);
  assert.deepEqual(contents(typed), contents(clean));
  assert.equal(typed.sequenceLength, 7);
  for (
    const [table, message] of [
      ["id is_sample time\n1 1 0", /line 2: id is 1 in row 0/],
      ["is_sample time\n1 0,5", /line 2: time is "0,5", which is not a number/],
      ["left right parent child\n0 1 2", /line 2: child is missing/],
      ["left right parent child\n0 1 2 3000000000", /line 2: child is "3000000000"/],
      ["a b\n", /line 1: "a b" is not the header/],
      ["is_sample time\n1 0", /none of the text tables holds edges/],
      [">a\nACGT", /this is a FASTA file; a tree sequence is needed/],
    ]
  ) await assert.rejects(readTables(bytes(table)), { name: "InputError", message });
});

/** The example with one array's descriptor or values altered. */
function altered(key, change) {
  const file = example.slice();
  const view = new DataView(file.buffer);
  for (let at = 64;; at += 64) {
    const [keyStart, keySize, start] = [8, 16, 24].map((field) => view.getUint32(at + field, true));
    if (text(file.subarray(keyStart, keyStart + keySize)) !== key) continue;
    change(view, at, start);
    return file;
  }
}

Deno.test("a damaged .trees file is refused by table and row", async () => {
  for (
    const [file, message] of [
      [example.subarray(0, 40), /the header is incomplete/],
      [example.subarray(0, 6000), /"edges\/child" has \d+ rows, and the file ends at row \d+/],
      [
        altered("edges/left", (v, at) => v.setBigUint64(at + 32, 2n ** 40n, true)),
        /"edges\/left" has 1099511627776/,
      ],
      [altered("edges/left", (v, at) => v.setUint32(at + 32, 5, true)), /edges row 5: right has/],
      [altered("edges/left", (v) => v.setUint32(12, 2 ** 31, true)), /the header does not fit/],
      [
        altered("sites/ancestral_state_offset", (v, _, s) => v.setUint32(s + 12, 1e9, true)),
        /sites row 2: ancestral_state runs/,
      ],
      [altered("format/version", (v, _, s) => v.setUint32(s, 13, true)), /the format is 13.7/],
      [new Uint8Array([...example, ...example]), /several tree sequences/],
    ]
  ) await assert.rejects(readTables(file), { name: "InputError", message });
});

Deno.test("a damaged .tsz file is refused before anything is sized by it", async () => {
  const zip = await drain(writeTables(await readTables(example), { format: "tsz" }));
  const rewritten = (path, change) => {
    const files = unzipSync(zip);
    return zipSync({ ...files, [path]: change(files[path]) }, { level: 0 });
  };
  const reshaped = (fields) =>
    rewritten(
      "edges/child/.zarray",
      (file) => bytes(JSON.stringify({ ...JSON.parse(text(file)), ...fields })),
    );
  const chunk = unzipSync(zip)["nodes/time/0"];
  const at = zip.findIndex((_, i) => chunk.every((byte, j) => zip[i + j] === byte));
  for (
    const [file, message] of [
      [zip.subarray(0, zip.length / 2), /the ZIP archive cannot be opened/],
      [zip.with(at + 30, zip[at + 30] ^ 1), /"nodes\/time\/0" fails its checksum/],
      [reshaped({ shape: [1e12] }), /edges\/child has 1000000000000 rows/],
      [reshaped({ shape: [1e8], chunks: [1e8] }), /edges\/child cannot be decoded/],
      [rewritten("nodes/time/0", (file) => file.subarray(0, 20)), /nodes\/time cannot be decoded/],
      [zipSync({ "a.txt": bytes("a") }), /not a tszip file/],
      [zipSync({ "a": new Uint8Array(1e7) }), /expands beyond reason/],
    ]
  ) await assert.rejects(readTables(file), { name: "InputError", message });
});

Deno.test("the VCF holds the model's genotypes", () =>
  checkSeeds(200, async (random) => {
    const input = randomTables(random);
    const { samples } = randomOptions(random, input);
    const { tables } = await simplify(input, { samples });
    const ids = range(samples.length);
    const lines = await vcfLines(tables, { samples: ids, ploidy: 1 });
    const records = lines.filter((line) => line[0] !== "#").map((line) => line.trim().split("\t"));
    const expected = genotypes(tables, ids);
    const edges = rowsOf(tables.edges);
    assert.equal(records.length, expected.size);
    for (const [, pos, site, ref, alt, , , , , ...calls] of records) {
      calls.forEach((call, u) => {
        const isKnown = rowsOf(tables.mutations).some((m) => m.site === +site && m.node === u) ||
          edges.some((e) => e.left < pos && pos <= e.right && (e.child === u || e.parent === u));
        assert.equal(
          [ref, ...alt.split(",")][call],
          isKnown ? expected.get(pos - 1)[u] : undefined,
        );
      });
    }
  }));

Deno.test("states that are not bases stay text in the VCF", async () => {
  const tables = new Tables(1);
  tables.nodes.add({ time: 0 });
  for (const position of [0.1, 0.2]) tables.sites.add({ position, ancestralState: "" });
  tables.mutations.add({ site: 0, node: 0, derivedState: "7,8\t;=\n" });
  assert.deepEqual((await vcfLines(tables, { samples: [0], contig: "c" })).slice(-2), [
    "c\t1\t0\tA\tC\t.\tPASS\tSTATES=.,7%2C8%09%3B%3D%0A\tGT\t1\n",
    "c\t2\t1\tA\t.\t.\tPASS\tSTATES=.\tGT\t.\n",
  ]);
  await assert.rejects(
    vcfLines(tables, { contig: "a\tb" }),
    /contig is "a\\tb", and must be a name/,
  );
});

async function vcfLines(tables, options) {
  return (await written((stream) => writeGenotypes(tables, stream, options))).split(/(?<=\n)/);
}

Deno.test("a provenance record may take several lines of a text table", async () => {
  const record = JSON.stringify({ software: { name: "SLiM" }, sizes: [1, 2] }, null, 4);
  const { provenances } = await readTables([
    "is_sample time\n1 0",
    "left right parent child",
    `id\ttimestamp\trecord\n0\tt0\t${record}\t\n1\tt1\t{}\t\n`,
  ].map(bytes));
  assert.deepEqual(rowsOf(provenances).map((row) => row.record), [record, "{}"]);
});
