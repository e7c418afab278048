import { ANY_BASE, SET_LETTERS } from "../../formats/bases.ts";
import { expectFormat } from "../../formats/detect.ts";
import { readFasta, type Sequence } from "../../formats/fasta/sequence.ts";
import { lineError, quote, quoteSome } from "../../runtime/errors.ts";
import { concatenate } from "../../runtime/io/chunks.ts";
import type { Input } from "../../runtime/io/input.ts";
import {
  type Contig,
  contigNames,
  contigPrefix,
  locusAt,
  matchContigs,
  siteAtLocus,
  type Sites,
} from "../model/sites.ts";
import type { MutationData } from "../model/tree.ts";

/** A reference genome, or the part of one that a tree knows. */
export interface KnownBases {
  readonly file: string;
  readonly contigNames: readonly string[];
  /** Whether it has every contig of the genome. */
  readonly isWhole: boolean;
  /** The set at a position from 1: any base where unknown, and undefined past the end. */
  at(contig: number, position: number): number | undefined;
}

/** A reference as the columns of an alignment: its sequences end to end, with their gaps. */
export interface Reference extends KnownBases {
  readonly sets: Uint8Array;
  /** Where each column lies. The position of a gap is 0. */
  readonly columns: Sites;
}

/** The sites of a data set with the reference's set at each. */
export interface SitesWithReference extends Sites {
  readonly reference: Uint8Array;
}

export function makeReference(file: string, sequences: readonly Sequence[]): Reference {
  const sets = concatenate(sequences.map((sequence) => sequence.sets));
  const positions = new Int32Array(sets.length);
  const contigs: Contig[] = [];
  const ungapped = sequences.map(({ name, sets, gaps = [] }) => {
    const from = contigs.at(-1)?.to ?? 0;
    contigs.push({ name: name.split(/\s/)[0], from, to: from + sets.length });
    for (let column = 0, passed = 0; column < sets.length; column++) {
      if (gaps[passed] === column) passed++;
      else positions[from + column] = column + 1 - passed;
    }
    return gaps.length > 0 ? sets.filter((_, column) => positions[from + column] > 0) : sets;
  });
  const columns = { positions, contigs };
  const at = (contig: number, position: number): number | undefined =>
    ungapped[contig][position - 1];
  return { file, sets, columns, contigNames: contigNames(columns), isWhole: true, at };
}

export async function readReference(input: Input): Promise<Reference> {
  expectFormat(input, "a FASTA file", "fasta");
  const sequences = new Map<string, Sequence>();
  await readFasta(input, (sequence) => {
    const [name] = sequence.name.split(/\s/);
    if (sequence.sets.length === 0) {
      throw lineError(input.name, sequence.line, `${quote(name)} has no bases.`);
    }
    if (sequences.has(name)) {
      throw lineError(
        input.name,
        sequence.line,
        `the name ${quote(name)} is repeated. Give each sequence its own.`,
      );
    }
    sequences.set(name, sequence);
  }, { findsGaps: true });
  return makeReference(input.name, [...sequences.values()]);
}

/** The reference bases that a tree has, which are those at its sites. */
export function knownFromTree(data: MutationData, file: string): KnownBases {
  const { reference } = data.states;
  return {
    file,
    contigNames: contigNames(data),
    isWhole: false,
    at: (contig, position) => reference[siteAtLocus(data, locusAt(contig, position))] ?? ANY_BASE,
  };
}

/** Throws the error that `errorAt` makes for the first reference base that `known` contradicts. */
export function checkReference(
  sites: SitesWithReference,
  known: readonly KnownBases[],
  errorAt: (site: number, problem: string) => Error,
): void {
  const { positions, contigs, reference } = sites;
  for (const other of known) {
    matchContigs(contigNames(sites), other.contigNames).forEach((otherContig, contig) => {
      const { name, from, to } = contigs[contig];
      if (otherContig < 0 && other.isWhole && from < to) {
        const problem = `lies on ${quote(name)}, but ${other.file} has only ${
          quoteSome(other.contigNames)
        }.`;
        throw errorAt(from, `${problem} Make the names match.`);
      }
      for (let site = from; site < to && otherContig >= 0; site++) {
        if (positions[site] === 0) continue;
        const expected = other.at(otherContig, positions[site]);
        if (expected !== undefined && (expected & reference[site]) !== 0) continue;
        const place = `${contigPrefix(sites, site)}${positions[site]}`;
        throw errorAt(site, contradiction(reference[site], other.file, expected, place));
      }
    });
  }
}

/** The end of a message about a reference base. `expected` is undefined past the other's end. */
export function contradiction(
  set: number,
  other: string,
  expected: number | undefined,
  place: string,
): string {
  const found = expected === undefined ? "ends before" : `has "${SET_LETTERS[expected]}" at`;
  return `is "${SET_LETTERS[set]}" but ${other} ${found} position ${place}. ` +
    "Do both use the same reference?";
}
