// Checks of a dense VCF and of callable regions, against each sample's own records.
import assert from "node:assert/strict";
import { writeCoverage } from "../../core/blocks/block_coverage.ts";
import { densifyBlocks } from "../../core/blocks/densify.ts";
import { parseLine } from "../reference/blocks.ts";
import {
  covering,
  denseCell,
  depthOf,
  isCallable,
  isVariant,
  qualityOf,
  spelledGenotype,
} from "../reference/cohort.ts";
import { scratch } from "./environment.ts";
import { bytes, range } from "./properties.ts";

export const rowsOf = (table) =>
  table.split("\n").filter((line) => /^[^#]/.test(line)).map((line) => line.split("\t"));

export async function densified(sources, options = {}) {
  const { readable, writable } = new TransformStream();
  const [vcf] = await Promise.all([
    new Response(readable).text(),
    densifyBlocks(sources, writable, { threads: 1, ...options }),
  ]);
  return vcf;
}

/** Returns how many cells it has compared. */
export function checkDense(vcf, samples, { minGq } = {}) {
  const rows = Map.groupBy(rowsOf(vcf), ([contig, position]) => `${contig}\t${position}`);
  const sites = new Set(
    samples.flat().filter(isVariant).map(({ contig, start }) => `${contig}\t${start}`),
  );
  assert.deepEqual([...rows.keys()].sort(), [...sites].sort());
  let compared = 0;
  for (const own of rows.values()) {
    for (const row of own) {
      const cells = row.slice(9).map((column) =>
        parseLine([...row.slice(0, 9), column].join("\t"))
      );
      const alleles = cells.flatMap(({ fields }) => fields.GT.split(/[/|]/)).filter((allele) =>
        allele !== "."
      );
      const counts = row[4].split(",").map((_, i) =>
        alleles.filter((allele) => +allele === i + 1).length
      );
      assert.equal(row[7].replace(/^END=\d+;/, ""), `AC=${counts};AN=${alleles.length}`);
      const [contig, position] = [row[0], +row[1]];
      const hasSeveral = (records) =>
        covering(records, contig, position).filter((r) => !r.isBlock && r.start === position)
          .length > 1;
      if (samples.some(hasSeveral)) continue;
      cells.forEach((cell, i) => {
        const expected = denseCell(samples[i], contig, position);
        if (!expected) return;
        const { genotype, record } = expected;
        const [quality, depth] = record ? [qualityOf(record), depthOf(record)] : [NaN, NaN];
        const isWeak = minGq && !(quality >= minGq);
        assert.deepEqual(
          spelledGenotype(cell),
          isWeak ? genotype.map(() => ".") : genotype,
          `${cell.line}\n${record?.line}`,
        );
        assert.deepEqual([+cell.fields.GQ, +cell.fields.DP], [Math.floor(quality), depth]);
        compared++;
      });
    }
  }
  return compared;
}

/** `targets` are `[contig, start, end]`, as in BED. */
export async function checkCoverage(sources, samples, targets, options) {
  using folder = scratch();
  const [callable, table] = ["c.bed", "t.tsv"].map(folder.path);
  const bed = bytes(targets.map((target, i) => `${target.join("\t")}\tt${i}\n`).join(""));
  const { minSamples, callableBases } = await writeCoverage(sources, { callable, table }, {
    threads: 1,
    ...options,
    bed,
  });
  const basesOf = ([contig, start, end]) =>
    range(end - start).map((i) => `${contig}\t${+start + i + 1}`);
  const expected = new Set();
  const tableRows = rowsOf(Deno.readTextFileSync(table));
  targets.forEach(([contig, start, end], target) => {
    const byBase = samples.map((records) => {
      const near = records.filter((record) => record.start <= end && record.end > start);
      return range(end - start).map((i) => isCallable(near, contig, start + i + 1, options));
    });
    const found = tableRows.filter((row) => row[3] === `t${target}`).map((row) => +row[5]);
    assert.deepEqual(found, byBase.map((own) => own.filter(Boolean).length));
    basesOf([contig, start, end]).forEach((base, i) => {
      if (byBase.filter((own) => own[i]).length >= minSamples) expected.add(base);
    });
  });
  assert.deepEqual(
    rowsOf(Deno.readTextFileSync(callable)).flatMap(basesOf).sort(),
    [...expected].sort(),
  );
  assert.equal(callableBases, expected.size);
  return callableBases;
}
