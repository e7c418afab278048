import { ANY_BASE } from "../../formats/bases.ts";
import { IntList } from "../../runtime/collections/int_list.ts";
import { InputError } from "../../runtime/errors.ts";
import { makeChange, MAX_SITES, siteOf } from "../model/changes.ts";
import type { CharacterSummary } from "../model/characters.ts";
import { type Gaps, gapsAtSites, mergeRuns, type Rows } from "../model/gaps.ts";
import { lociOf, locusAt, type Sites } from "../model/sites.ts";
import type { Report } from "./read_warning.ts";

/** The sites of a genotype file. */
export interface GenotypeSites extends Sites {
  /** What the samples' changes are measured from. */
  readonly baseline: Uint8Array;
  /** The baseline if that is a reference; otherwise any base throughout. */
  readonly reference: Uint8Array;
}

/** Samples' bases, in the columns of a `StateTree` but by sample. */
export interface Genotypes extends GenotypeSites, Rows {
  readonly file: string;
  readonly samples: readonly string[];
  /** Set for an alignment that came without one. */
  readonly lacksReference?: boolean;
  /** Set for any alignment. */
  readonly summary?: CharacterSummary;
  /** A sample's gaps, if the file covers the positions between its sites too. */
  readonly gapsOf?: (sample: number) => Gaps;
}

/** A function from a sample to its gaps, as far as they are known. */
export function sampleGaps(genotypes: Genotypes): (sample: number) => Gaps {
  const loci = lociOf(genotypes);
  return genotypes.gapsOf ?? ((sample) => gapsAtSites(genotypes, sample, loci));
}

/** How a file's columns become sites. A column that is dropped covers none. */
export interface ColumnMap {
  /** Per column, the site that it is, or would come before. */
  readonly first: Int32Array;
  /** Per column, 1 if it is a site. */
  readonly kept: Uint8Array;
  /** Whether `first` never falls. */
  readonly ascending: boolean;
}

export function checkSiteCount(file: string, count: number): void {
  if (count <= MAX_SITES) return;
  throw new InputError(`${file}: ${count} sites vary, and the limit is ${MAX_SITES}.`);
}

/** Collects calls in any order. Two calls at one site add up to a set, and a call beats N. */
export class GenotypesBuilder {
  /** Triples of sample, column and set; and of sample, first column and one past the last. */
  readonly #calls = new IntList();
  readonly #gaps = new IntList();
  /** Per sample, where its latest gap is in `#gaps`, plus 1. */
  readonly #latestGap = new IntList();

  /** Records that a sample differs from the baseline, over `length` columns. */
  add(sample: number, column: number, set: number, length: number = 1): void {
    if (set === ANY_BASE) return this.#addGap(sample, column, column + length);
    for (let i = 0; i < length; i++) pushTriple(this.#calls, sample, column + i, set);
  }

  /**
   * Finishes data whose columns are all of a genome's positions, as `whole` gives them. Constant
   * ones are dropped. So are those where the reference has a gap, which is reported if they vary.
   */
  finishSequence(
    file: string,
    samples: readonly string[],
    whole: GenotypeSites,
    report: Report,
  ): Genotypes {
    const width = whole.baseline.length;
    const { kept, insertions } = varyingColumns(this.#calls, whole);
    report({
      kind: "gapColumnsDropped",
      count: insertions.size,
      names: [],
      message:
        `${file}: left out ${insertions.size} column(s) of inserted bases, where the reference has a gap`,
    });

    const first = new Int32Array(width + 1);
    for (let column = 0; column < width; column++) first[column + 1] = first[column] + kept[column];
    const isKept = (_: number, column: number): boolean => kept[column] === 1;
    const genotypes = this.finish(file, samples, { first, kept, ascending: true }, {
      positions: whole.positions.filter(isKept),
      contigs: whole.contigs.map(({ name, from, to }) => ({
        name,
        from: first[from],
        to: first[to],
      })),
      baseline: whole.baseline.filter(isKept),
      reference: whole.reference.filter(isKept),
    });
    return { ...genotypes, gapsOf: gapLookup(this.#gaps, samples.length, whole) };
  }

  finish(
    file: string,
    samples: readonly string[],
    map: ColumnMap,
    sites: GenotypeSites,
  ): Genotypes {
    checkSiteCount(file, sites.positions.length);
    const calls = this.#calls.data;
    const gaps = this.#gaps.data;
    const count = samples.length;
    const callsOf = groupBySample(this.#calls, count);
    const gapsOf = groupBySample(this.#gaps, count);
    const changeStart = new Int32Array(count + 1);
    const changes = new IntList(this.#calls.length / 3);
    const missingStart = new Int32Array(count + 1);
    const missing = new IntList();
    const starts = new IntList();
    const ends = new IntList();
    for (let sample = 0; sample < count; sample++) {
      appendCalls(calls, callsOf(sample), map, sites.baseline, changes);
      mergeCalls(changes, changeStart[sample]);
      changeStart[sample + 1] = changes.length;

      starts.length = 0;
      ends.length = 0;
      for (const at of gapsOf(sample)) mapGap(map, gaps[at + 1], gaps[at + 2], starts, ends);
      mergeGaps(starts, ends, changes.data.subarray(changeStart[sample], changes.length), missing);
      missingStart[sample + 1] = missing.length;
    }
    const columns = { changeStart, changes: changes.view(), missingStart, missing: missing.view() };
    return { ...sites, ...columns, file, samples };
  }

  #addGap(sample: number, from: number, to: number): void {
    while (this.#latestGap.length <= sample) this.#latestGap.push(0);
    const latest = this.#latestGap.data[sample] - 1;
    if (latest >= 0 && this.#gaps.data[latest + 2] === from) {
      this.#gaps.data[latest + 2] = to;
    } else {
      this.#latestGap.data[sample] = this.#gaps.length + 1;
      pushTriple(this.#gaps, sample, from, to);
    }
  }
}

/** Per column, 1 if a call makes it a site; and the columns with calls that the reference lacks. */
function varyingColumns(
  { data, length }: IntList,
  { positions, baseline }: GenotypeSites,
): { kept: Uint8Array; insertions: Set<number> } {
  const kept = new Uint8Array(baseline.length);
  const insertions = new Set<number>();
  for (let i = 0; i < length; i += 3) {
    const column = data[i + 1];
    if (positions[column] === 0) insertions.add(column);
    else if (data[i + 2] !== baseline[column]) kept[column] = 1;
  }
  return { kept, insertions };
}

/** Appends the changes of the triples of `calls` that lie at `offsets`. */
function appendCalls(
  calls: Int32Array,
  offsets: Int32Array,
  { first, kept }: ColumnMap,
  baseline: Uint8Array,
  changes: IntList,
): void {
  const out = changes.reserve(offsets.length);
  for (let i = 0; i < offsets.length; i++) {
    const column = calls[offsets[i] + 1];
    const set = calls[offsets[i] + 2];
    const site = first[column];
    if (kept[column] === 0 || set === baseline[site]) continue;
    out[changes.length++] = makeChange(site, set, baseline[site]);
  }
}

function pushTriple(list: IntList, a: number, b: number, c: number): void {
  const data = list.reserve(3);
  data[list.length++] = a;
  data[list.length++] = b;
  data[list.length++] = c;
}

/** A function from a sample to the offsets of its triples, which a counting sort has grouped. */
function groupBySample(triples: IntList, count: number): (sample: number) => Int32Array {
  const start = new Int32Array(count + 2);
  const order = new Int32Array(triples.length / 3);
  for (let at = 0; at < triples.length; at += 3) start[triples.data[at] + 2]++;
  for (let sample = 2; sample < start.length; sample++) start[sample] += start[sample - 1];
  for (let at = 0; at < triples.length; at += 3) order[start[triples.data[at] + 1]++] = at;
  return (sample) => order.subarray(start[sample], start[sample + 1]);
}

/** A function from a sample to its gaps, given triples of a sample and a range of columns. */
function gapLookup(
  triples: IntList,
  samples: number,
  { positions, contigs }: Sites,
): (sample: number) => Gaps {
  const offsetsOf = groupBySample(triples, samples);
  return (sample) => {
    const runs: [number, number][] = [];
    for (const at of offsetsOf(sample)) {
      contigs.forEach(({ from, to }, contig) => {
        let first = Math.max(from, triples.data[at + 1]);
        let last = Math.min(to, triples.data[at + 2]) - 1;
        // Columns where the reference has a gap have no position.
        while (first <= last && positions[first] === 0) first++;
        while (first <= last && positions[last] === 0) last--;
        if (first <= last) {
          runs.push([locusAt(contig, positions[first]), locusAt(contig, positions[last] + 1)]);
        }
      });
    }
    return mergeRuns(runs);
  };
}

/** Sorts one sample's changes, and unites the sets of those at one site. */
function mergeCalls(changes: IntList, from: number): void {
  changes.sort(from);
  const { data, length } = changes;
  let out = from;
  for (let i = from; i < length; i++) {
    if (out > from && siteOf(data[out - 1]) === siteOf(data[i])) data[out - 1] |= data[i];
    else data[out++] = data[i];
  }
  changes.length = out;
}

/** Turns a range of columns into ranges of sites: one, if the columns are in the sites' order. */
function mapGap(map: ColumnMap, from: number, to: number, starts: IntList, ends: IntList): void {
  const step = map.ascending ? to - from : 1;
  for (let column = from; column < to; column += step) {
    starts.push(map.first[column]);
    ends.push(map.first[column + step - 1] + map.kept[column + step - 1]);
  }
}

/** Appends the union of some ranges to `out`, less the sites of `changes`. */
function mergeGaps(starts: IntList, ends: IntList, changes: Int32Array, out: IntList): void {
  starts.sort();
  ends.sort();
  const push = (start: number, end: number): void => {
    if (start >= end) return;
    out.push(start);
    out.push(end);
  };
  for (let i = 0, next = 0; i < starts.length; i++) {
    let start = starts.data[i];
    while (i + 1 < starts.length && starts.data[i + 1] <= ends.data[i]) i++;
    for (; next < changes.length && siteOf(changes[next]) < ends.data[i]; next++) {
      push(start, siteOf(changes[next]));
      start = Math.max(start, siteOf(changes[next]) + 1);
    }
    push(start, ends.data[i]);
  }
}
