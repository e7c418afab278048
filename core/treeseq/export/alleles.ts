/** A VCF's alleles are bases, but a tree sequence's states may be any text. */

export interface SiteAlleles {
  /** REF, and then the ALTs: one for each state. */
  readonly alleles: readonly string[];
  /** Lists the states, unless all are bases. */
  readonly info: string;
}

const DELETIONS = ["-", "", "*"];

export function isBases(state: string): boolean {
  return /^[ACGTN]+$/i.test(state);
}

/**
 * The case of a base means nothing in a VCF, so two states that differ only in it are one allele.
 */
export function indexOfState(states: readonly string[], state: string): number {
  const bases = isBases(state) ? state.toUpperCase() : undefined;
  return states.findIndex((other) => other === state || other.toUpperCase() === bases);
}

/**
 * The first state is the ancestral one. `referenceByte` is the reference's base there, if known.
 */
export function allelesOfStates(states: readonly string[], referenceByte: number = 0): SiteAlleles {
  if (states.every(isBases)) return { alleles: states, info: "." };
  const info = `STATES=${states.map(escapeState).join(",")}`;
  const referenceBase = String.fromCharCode(referenceByte).toUpperCase();
  if (!states.some(isBases)) return { alleles: standIns(states.length, referenceBase), info };

  const deletion = states.findIndex((state, i) => i > 0 && DELETIONS.includes(state));
  const alleles = states.map((state, i) => {
    if (isBases(state)) return state;
    // REF may be nothing but bases, and N claims none.
    if (i === 0) return "N";
    return i === deletion ? "*" : `<STATE${i}>`;
  });
  return { alleles, info };
}

function standIns(count: number, referenceBase: string): string[] {
  const first = Math.max(0, "ACGT".indexOf(referenceBase));
  const bases = "ACGTACG".slice(first, first + 4);
  return Array.from(
    { length: count },
    (_, i) =>
      i < 4 ? bases[i] : bases[0] + (i - 4).toString(4).replace(/./g, (digit) => bases[+digit]),
  );
}

function escapeState(state: string): string {
  if (state === "") return ".";
  return state === "." ? "%2E" : encodeURIComponent(state);
}
