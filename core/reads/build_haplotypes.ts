import { CIGAR_LETTERS, DELETED, formatCigar } from "../formats/alignments/record.ts";
import { openReference } from "../formats/fasta/reference.ts";
import { widen } from "../formats/intervals.ts";
import { noSuchContig, parseRegion } from "../formats/region.ts";
import { InputError, quote, UsageError } from "../runtime/errors.ts";
import type { DataSource } from "../runtime/io/source.ts";
import { Edits } from "./genome/edits.ts";
import { type LoadedSegment, loadSegment, Molecule, positionOn } from "./genome/molecule.ts";
import { nodeAt, toReference, toSample } from "./genome/nodes.ts";
import { SampleGenome, type SampleOptions } from "./genome/sample_genome.ts";
import { Template } from "./sequencer/template.ts";
import { TrueAlignment } from "./sequencer/true_alignment.ts";

/** An edge that moves out of a deletion lands on a base that may have a variant of its own. */
const MARGIN = 10_000;

/** A stretch of a haplotype that is the reference's, a changed base, an insertion or a deletion. */
export interface HaplotypeNode {
  /** As in a CIGAR. */
  readonly op: "=" | "X" | "I" | "D";
  /** Its bases; for a deletion, those that are lost. */
  readonly length: number;
  /** Its first position on the haplotype, from 1; for a deletion, the last one before it. */
  readonly samplePosition: number;
  /**
   * Its first position on the contig, from 1; for an insertion or a deletion, the first after it.
   */
  readonly referencePosition: number;
  /** Set within an inversion, where both positions are those of the node's leftmost base. */
  readonly isReversed?: boolean;
}

/** An error-free read of the forward strand, and its true alignment. */
export interface TrueRead {
  /** Its bases. */
  readonly sequence: string;
  /** Its first position on the contig, from 1; within an insertion, the first after that. */
  readonly position: number;
  /**
   * With `=`, `X`, `I` and `D`. Across a junction it is the longest part's, and `S` is the rest.
   */
  readonly cigar: string;
  /** Per variant that it touches: 0 for a changed base, or the bases gained or lost. */
  readonly variantSizes: number[];
}

/** One chromosome copy of a sample, over a region. */
export interface Haplotype {
  /** Its bases. */
  readonly sequence: string;
  /** Its nodes, from left to right. */
  readonly nodes: HaplotypeNode[];
  /** The read of so many bases from a position of `sequence`, counted from 1. */
  readAt(start: number, length: number): TrueRead;
}

/**
 * A sample's chromosome copies over a contig, or over a region such as `chr1:100-200`. A start
 * within a deletion moves to the base before it, and an end that cuts one to the base after it.
 *
 * @example
 * ```ts
 * import { buildHaplotypes } from "@coppice/coppice/reads";
 *
 * const [copy] = await buildHaplotypes("examples/reference.fa", "chr1", { vcf: "examples/sample1.g.vcf" });
 * const { position, cigar } = copy.readAt(1000, 600);
 * console.log(position, cigar);
 * ```
 */
export async function buildHaplotypes(
  reference: DataSource,
  region: string,
  options: SampleOptions = {},
): Promise<Haplotype[]> {
  using fasta = await openReference(reference, options);
  const { contig, start, end } = parseRegion(region, (name) => fasta.lengths.has(name));
  const length = fasta.lengths.get(contig);
  if (length === undefined) {
    throw new InputError(
      noSuchContig(fasta.name, contig, fasta.lengths.keys()),
    );
  }
  const target = { start: Math.max(0, start - 1), end: Math.min(end, length) };
  if (target.start >= target.end) {
    throw new InputError(`${quote(region)} has no base: ${quote(contig)} has ${length}.`);
  }
  const genome = await SampleGenome.load(
    fasta,
    new Map([[contig, widen([target], MARGIN)]]),
    options,
  );
  return (genome.calls.get(contig)?.copies ?? [[new Edits()]]).map(([edits]) => {
    const molecule = new Molecule(edits, length);
    const [from, to] = toSample(molecule.nodes, target.start, target.end);
    const places = molecule.place([{ start: from, end: to }]).sort((a, b) => a.start - b.start);
    // The region's parts are put end to end.
    let at = 0;
    return haplotypeOf(
      places.flatMap((place) => molecule.segmentsIn(place)).map((segment) => {
        const moved = { ...segment, start: at, end: at + segment.end - segment.start };
        at = moved.end;
        return loadSegment(molecule.nodes, moved, fasta, contig);
      }),
    );
  });
}

function haplotypeOf(segments: readonly LoadedSegment[]): Haplotype {
  const template = segments.length > 0 ? new Template(segments) : undefined;
  const sequence = new TextDecoder().decode(template?.bases.subarray(0, template.end));
  const alignment = new TrueAlignment();
  return {
    sequence,
    nodes: segments.flatMap(nodesOf),
    readAt(start, length): TrueRead {
      const areWhole = Number.isInteger(start) && Number.isInteger(length);
      if (!areWhole || start < 1 || length < 1 || start + length - 1 > sequence.length) {
        throw new UsageError(
          `${length} bases from ${start} do not lie within the haplotype's ${sequence.length}`,
        );
      }
      alignment.align(segments, start - 1, start - 1 + length, false, length);
      const [{ position, cigar, sizes }] = alignment.parts;
      return {
        sequence: sequence.slice(start - 1, start - 1 + length),
        position: position + 1,
        cigar: formatCigar(cigar.view()),
        variantSizes: [...sizes.view()],
      };
    },
  };
}

function nodesOf(segment: LoadedSegment): HaplotypeNode[] {
  const { nodes, from, isReversed } = segment;
  const { kind, sample, reference } = nodes;
  const to = from + segment.end - segment.start;
  const list: HaplotypeNode[] = [];
  for (let node = nodeAt(nodes, from); sample[node] < to; node++) {
    const first = Math.max(from, sample[node]);
    const last = Math.min(to, sample[node + 1]);
    const isDeletion = kind[node] === DELETED;
    list.push({
      op: CIGAR_LETTERS[kind[node]] as HaplotypeNode["op"],
      length: isDeletion ? reference[node + 1] - reference[node] : last - first,
      samplePosition: positionOn(segment, isReversed ? last : first) + (isDeletion ? 0 : 1),
      referencePosition: 1 + (isDeletion ? reference[node + 1] : toReference(nodes, first)),
      ...isReversed ? { isReversed } : {},
    });
  }
  return isReversed ? list.reverse() : list;
}
