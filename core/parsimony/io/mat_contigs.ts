import type { Mat } from "../../formats/mat/mat.ts";
import { InputError } from "../../runtime/errors.ts";
import { parentSet } from "../model/changes.ts";
import { matchContigs } from "../model/sites.ts";

/** Two sequences seldom have the same base at so many shared positions by chance. */
const MATCHES_OF_ONE_SEQUENCE = 3;

/**
 * The same MAT with one name for each of its sequences. The names on mutations are not proof of
 * several: a tree that has grown from many VCFs may call one genome by several names, or by none.
 */
export function resolveContigs(mat: Mat, file: string): Mat {
  const declared = mat.extension?.contigs;
  if (declared) {
    const indexes = matchContigs(mat.contigs, declared);
    if (declared.length === 0 || indexes.includes(-1)) {
      throw new InputError(
        `${file}: a mutation lies on a contig that the file does not list. Make the file again.`,
      );
    }
    const isInOrder = indexes.every((index, contig) => index === contig);
    const contigOf = isInOrder ? mat.contigOf : mat.contigOf.map((contig) => indexes[contig]);
    return { ...mat, contigs: declared, contigOf };
  }

  const named = mat.contigs.filter((name) => name !== "");
  const first = named.length > 1 ? firstMutations(mat) : undefined;
  if (!first || isOneSequence(mat, first)) {
    return { ...mat, contigs: [named[0] ?? ""], contigOf: new Int32Array(mat.contigOf.length) };
  }

  // A mutation without a name joins a contig that has the same reference base there.
  const indexes = matchContigs(mat.contigs, named);
  const contigOf = mat.contigOf.map((contig, i) => {
    if (indexes[contig] >= 0) return indexes[contig];
    const twin = first.get(mat.positions[i])?.find((other) => sameReference(mat, i, other));
    return twin === undefined ? 0 : indexes[mat.contigOf[twin]];
  });
  return { ...mat, contigs: named, contigOf };
}

/** By position, the first mutation there under each name. */
function firstMutations({ contigs, contigOf, positions }: Mat): Map<number, number[]> {
  const first = new Map<number, number[]>();
  positions.forEach((position, i) => {
    if (contigs[contigOf[i]] === "") return;
    const others = first.get(position) ?? [];
    if (others.every((other) => contigOf[other] !== contigOf[i])) {
      first.set(position, [...others, i]);
    }
  });
  return first;
}

function isOneSequence(mat: Mat, first: Map<number, number[]>): boolean {
  const shared = [...first.values()].filter((mutations) => mutations.length > 1);
  if (shared.some((all) => all.some((i) => !sameReference(mat, i, all[0])))) return false;
  // A name's first mutation that starts from another base than the reference's continues a lineage
  // that began under another name.
  const continues = (i: number): boolean => parentSet(mat.bases[i]) !== mat.bases[i] >> 8;
  return shared.length >= MATCHES_OF_ONE_SEQUENCE || shared.some((all) => all.some(continues));
}

function sameReference({ bases }: Mat, a: number, b: number): boolean {
  return bases[a] >> 8 === bases[b] >> 8;
}
