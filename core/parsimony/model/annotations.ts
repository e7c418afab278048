/** The clade labels and masked mutations that a MAT attaches to its nodes. */
import type { NamedBase } from "./sites.ts";

/** What a MAT says about a node besides its mutations. */
export interface Annotation {
  /** Per column, the clade that starts here, or "". Empty columns at the end may be left out. */
  readonly labels: readonly string[];
  readonly masked: readonly Uint8Array[];
  /** The mutations that define the clade: those on its edge. */
  readonly mutations?: readonly NamedBase[];
}

export function hasLabel({ labels }: Annotation): boolean {
  return labels.some((label) => label !== "");
}

export function sharesColumn(a: Annotation, b: Annotation): boolean {
  return a.labels.some((label, column) => label && b.labels[column]);
}

/** Two annotations share a node, unless each has a label in the same column. */
export function withAnnotation(chain: readonly Annotation[], next: Annotation): Annotation[] {
  const last = chain.at(-1);
  if (!last || sharesColumn(last, next)) return [...chain, next];
  const length = Math.max(last.labels.length, next.labels.length);
  return chain.with(-1, {
    labels: Array.from({ length }, (_, column) => last.labels[column] || next.labels[column] || ""),
    masked: [...last.masked, ...next.masked],
    mutations: [...last.mutations ?? [], ...next.mutations ?? []],
  });
}
