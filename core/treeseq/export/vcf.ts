import { rowOf } from "../../formats/tables/table.ts";
import { NONE, type Tables } from "../../formats/tables/tables.ts";
import { columnLine } from "../../formats/vcf/header.ts";
import { type Chunks, encodeText } from "../../runtime/io/chunks.ts";
import { badValue, checkOptions, type Rule, wholeNumber } from "../../runtime/options.ts";
import { LocalTree } from "./local_tree.ts";

export interface VcfOptions {
  readonly contig?: string;
  /** Groups this many samples into each column. Without it, individuals group them. */
  readonly ploidy?: number;
}

interface VcfColumn {
  readonly name: string;
  readonly nodes: number[];
}

/** The specification's rule, but for a leading "#", which would make each record a comment. */
const CONTIG_NAME: Rule = {
  requirement: "a name that a VCF allows for a contig",
  accepts: (name) =>
    typeof name === "string" &&
    /^[0-9A-Za-z!$%&+./:;?@^_|~-][0-9A-Za-z!#$%&*+./:;=?@^_|~-]*$/.test(name),
};
const MISSING = -1;

export function checkVcfOptions(options: VcfOptions): void {
  checkOptions(options, { contig: CONTIG_NAME, ploidy: wholeNumber({ min: 1 }) });
}

/** The samples' phased genotypes at each site of sorted tables, as a VCF. */
export function encodeGenotypes(tables: Tables, samples: Int32Array, options: VcfOptions): Chunks {
  checkVcfOptions(options);
  const { contig = "1", ploidy } = options;
  return encodeText(lines(tables, samples, contig, groupSamples(tables, samples, ploidy)));
}

function* lines(
  tables: Tables,
  samples: Int32Array,
  contig: string,
  columns: VcfColumn[],
): Generator<string> {
  const { position, ancestralState, ancestralStateOffset } = tables.sites.columns;
  const { site, node, derivedState, derivedStateOffset } = tables.mutations.columns;
  const tree = new LocalTree(tables, samples);
  const allele = new Int32Array(tables.nodes.length);
  const pos = vcfPositions(position);
  const decoder = new TextDecoder();
  yield* header(contig, Math.max(Math.ceil(tables.sequenceLength), pos.at(-1) ?? 0), columns);
  for (let id = 0, row = 0; id < position.length; id++) {
    tree.moveTo(position[id]);
    for (const sample of samples) allele[sample] = tree.isIsolated(sample) ? MISSING : 0;

    // Mutations come parents first, so a later one overwrites those above it.
    const states = [decoder.decode(rowOf(ancestralState, ancestralStateOffset, id))];
    for (; site[row] === id; row++) {
      const state = decoder.decode(rowOf(derivedState, derivedStateOffset, row));
      if (!states.includes(state)) states.push(state);
      const index = states.indexOf(state);
      tree.forEachBelow(node[row], (below) => {
        allele[below] = index;
      });
    }

    const { alleles: [ref, ...alt], info } = asBases(
      states,
      tables.referenceSequence?.data[pos[id] - 1],
    );
    let line = `${contig}\t${pos[id]}\t${id}\t${ref}\t${alt.join(",") || "."}\t.\tPASS\t${info}`;
    if (columns.length > 0) line += "\tGT";
    for (const { nodes } of columns) {
      for (let i = 0; i < nodes.length; i++) {
        line += (i === 0 ? "\t" : "|") + (allele[nodes[i]] === MISSING ? "." : allele[nodes[i]]);
      }
    }
    yield `${line}\n`;
  }
}

function header(contig: string, length: number, columns: VcfColumn[]): string[] {
  return [
    "##fileformat=VCFv4.3",
    "##source=coppice simplify",
    '##FILTER=<ID=PASS,Description="All filters passed">',
    `##contig=<ID=${contig},length=${length}>`,
    '##INFO=<ID=STATES,Number=R,Type=String,Description="The states that the alleles stand for">',
    '##FORMAT=<ID=GT,Number=1,Type=String,Description="Genotype">',
    columnLine(columns.map(({ name }) => name)),
  ].map((line) => `${line}\n`);
}

function groupSamples(tables: Tables, samples: Int32Array, ploidy?: number): VcfColumn[] {
  if (ploidy !== undefined && samples.length % ploidy !== 0) {
    throw badValue("ploidy", String(ploidy), `a divisor of the ${samples.length} samples`);
  }
  const { individual } = tables.nodes.columns;
  const groups = Map.groupBy(samples, (node, i) => {
    let group = individual[node];
    if (ploidy !== undefined) group = ploidy > 1 ? Math.floor(i / ploidy) : NONE;
    return group === NONE ? `n${node}` : `tsk_${group}`;
  });
  return Array.from(groups, ([name, nodes]) => ({ name, nodes }));
}

/** Position 0 is POS 1. Sites within one base take the next free ones. */
function vcfPositions(position: Float64Array): Float64Array {
  let last = 0;
  return position.map((x) => {
    last = Math.max(last + 1, Math.floor(x) + 1);
    return last;
  });
}

/** A VCF's alleles are bases, so other states get stand-ins, and are listed in INFO. */
function asBases(states: string[], referenceByte = 0): { alleles: string[]; info: string } {
  if (states.every((state) => /^[ACGTN]+$/.test(state))) return { alleles: states, info: "." };
  const first = Math.max(0, "ACGT".indexOf(String.fromCharCode(referenceByte).toUpperCase()));
  const bases = "ACGTACG".slice(first, first + 4);
  const alleles = states.map((_, i) =>
    i < 4 ? bases[i] : bases[0] + (i - 4).toString(4).replace(/./g, (digit) => bases[+digit])
  );
  return { alleles, info: `STATES=${states.map(escapeState).join(",")}` };
}

function escapeState(state: string): string {
  if (state === "") return ".";
  return state === "." ? "%2E" : encodeURIComponent(state);
}
