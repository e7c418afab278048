// gVCFs as lists of plain objects, and what each says about each base.
import assert from "node:assert/strict";

export function parseLine(line) {
  const [contig, pos, id, ref, alt, qual, filter, info, format, column] = line.split("\t");
  const values = column.split(":");
  const fields = Object.fromEntries(format.split(":").map((key, i) => [key, values[i] ?? "."]));
  const end = Number(/(?:^|;)END=(\d+)/.exec(info)?.[1] ?? +pos + ref.length - 1);
  const isBlock = ["<NON_REF>", "<*>", "."].includes(alt) && !/[1-9]/.test(fields.GT ?? "");
  return { contig, start: +pos, end, id, ref, alt, qual, filter, info, fields, isBlock, line };
}

export const parseGvcf = (text) =>
  text.split("\n").filter((line) => line && line[0] !== "#").map(parseLine);

const depthOf = ({ fields }) => fields.MIN_DP ?? fields.DP;
const qualityOf = (block, by) =>
  by === "DP"
    ? depthOf(block)
    : block.fields[by] ?? block.fields.GQ ?? block.fields.GQX ?? block.fields.SQ;

/** What must be alike for two blocks to fuse. */
function kindOf(block, { bands = [], bandBy }) {
  const quality = Number(qualityOf(block, bandBy));
  const band = bands.length > 0 && Number.isNaN(quality)
    ? "none"
    : bands.filter((bound) => quality >= bound).length;
  return `${block.fields.GT ?? "."} ${block.filter} ${band}`;
}

/** Visits each stretch in which neither list changes its block, with the two blocks there. */
function forEachStretch(before, after, visit) {
  for (const contig of new Set([...before, ...after].map((block) => block.contig))) {
    const lists = [before, after].map((blocks) =>
      blocks.filter((block) => block.contig === contig)
    );
    const at = [0, 0];
    for (
      const position of [...new Set(lists.flat().flatMap(({ start, end }) => [start, end + 1]))]
        .sort((a, b) => a - b)
    ) {
      visit(
        `${contig}:${position}`,
        ...lists.map((blocks, i) => {
          while (blocks[at[i]]?.end < position) at[i]++;
          return blocks[at[i]]?.start <= position ? blocks[at[i]] : undefined;
        }),
      );
    }
  }
}

/** Checks one sample's records after fusing against those before. */
export function checkFused(input, output, options) {
  const [before, after] = [input, output].map((records) =>
    records.filter((record) => record.isBlock)
  );
  const sources = new Map(after.map((block) => [block, []]));
  forEachStretch(before, after, (place, old, fused) => {
    if (Boolean(old) !== Boolean(fused)) assert.fail(`coverage changed at ${place}`);
    if (!old) return;
    if (kindOf(fused, options) !== kindOf(old, options)) {
      assert.fail(`${old.line}\nbecame\n${fused.line}`);
    }
    sources.get(fused).push(old);
  });
  const measures = [
    depthOf,
    ...["GQ", "GQX", "SQ", "PL"].map((key) => (block) => block.fields[key]),
  ];
  for (const [fused, olds] of sources) {
    for (const measure of measures) {
      (measure(fused) ?? ".").split(",").forEach((value, i) => {
        if (value === ".") return;
        const least = olds.reduce(
          (low, old) => Math.min(low, Number(measure(old)?.split(",")[i])),
          Infinity,
        );
        if (options.floor ? !(+value <= least) : +value !== least) {
          assert.fail(`${value} is not ${least} in ${fused.line}`);
        }
      });
    }
  }
  const { maxLength = Infinity } = options;
  after.forEach((block, i) => {
    assert.ok(block.end - block.start < maxLength);
    const previous = after[i - 1];
    if (previous?.contig !== block.contig) return;
    assert.ok(previous.end < block.start);
    const isFull = previous.end - previous.start + 1 === maxLength;
    if (previous.end + 1 === block.start && !isFull) {
      assert.notEqual(kindOf(previous, options), kindOf(block, options), block.line);
    }
  });
}

/**
 * A call as a sparse VCF must keep it: all but the order of its fields and the stand-in's spelling.
 */
export function essence({ contig, start, end, id, ref, alt, qual, filter, info, fields }) {
  const held = Object.entries(fields).filter(([, value]) => value !== ".");
  return {
    contig,
    start,
    end,
    id,
    ref,
    alt: alt.replace("<NON_REF>", "<*>"),
    qual,
    filter,
    info,
    fields: Object.fromEntries(held),
  };
}

/** Per covered base, the blocks from the trailing start on that do not cover it. */
export function skipsPerBase(blocks) {
  return [...Map.groupBy(blocks, (block) => block.contig).values()].flatMap((all) =>
    Array.from({ length: Math.max(...all.map((block) => block.end)) + 1 }, (_, x) => {
      const covering = all.filter(({ start, end }) => start <= x && x <= end);
      const first = Math.min(...covering.map((b) => b.start));
      return covering.length > 0
        ? [all.filter(({ start, end }) => start >= first && end < x).length]
        : [];
    }).flat()
  );
}
