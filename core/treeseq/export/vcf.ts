import { rowOf } from "../../formats/tables/table.ts";
import { NONE, type Tables } from "../../formats/tables/tables.ts";
import { columnLine } from "../../formats/vcf/header.ts";
import { quote, UsageError } from "../../runtime/errors.ts";
import { LocalTree } from "./local_tree.ts";

export interface VcfOptions {
  readonly contig: string;
  /** Groups this many samples into each column. Without it, individuals group them. */
  readonly ploidy?: number;
}

interface VcfColumn {
  readonly name: string;
  readonly nodes: number[];
}

const CONTIG_NAME = /^[0-9A-Za-z!#$%&+./:;?@^_|~-][0-9A-Za-z!#$%&*+./:;=?@^_|~-]*$/;
const MISSING = -1;

/** The samples' phased genotypes at each site of simplified tables, as the lines of a VCF. */
export function exportVcf(
  tables: Tables,
  samples: Int32Array,
  options: VcfOptions,
): Iterable<string> {
  if (!CONTIG_NAME.test(options.contig) || options.contig.startsWith("#")) {
    throw new UsageError(`${quote(options.contig)} cannot name a contig in a VCF`);
  }
  return lines(tables, samples, options.contig, groupSamples(tables, samples, options.ploidy));
}

function* lines(
  tables: Tables,
  samples: Int32Array,
  contig: string,
  columns: VcfColumn[],
): Generator<string> {
  const { position, ancestralState, ancestralStateOffset } = tables.sites.columns;
  const { site, node, derivedState, derivedStateOffset } = tables.mutations.columns;
  const tree = new LocalTree(tables, samples), allele = new Int32Array(tables.nodes.length);
  const pos = vcfPositions(position), decoder = new TextDecoder();
  yield* header(contig, Math.max(Math.ceil(tables.sequenceLength), pos.at(-1) ?? 0), columns);
  for (let id = 0, row = 0; id < position.length; id++) {
    tree.moveTo(position[id]);
    for (const sample of samples) {
      allele[sample] = tree.parent[sample] === NONE && tree.firstChild[sample] === NONE
        ? MISSING
        : 0;
    }
    const states = [decoder.decode(rowOf(ancestralState, ancestralStateOffset, id))];
    for (; site[row] === id; row++) {
      const state = decoder.decode(rowOf(derivedState, derivedStateOffset, row));
      const index = states.includes(state) ? states.indexOf(state) : states.push(state) - 1;
      tree.forEachBelow(node[row], (below) => allele[below] = index);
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
    throw new UsageError(`${samples.length} samples cannot be grouped by a ploidy of ${ploidy}`);
  }
  const { individual } = tables.nodes.columns;
  const groups = Map.groupBy(samples, (node, i) => {
    const group = ploidy === undefined
      ? individual[node]
      : ploidy > 1
      ? Math.floor(i / ploidy)
      : NONE;
    return group === NONE ? `n${node}` : `tsk_${group}`;
  });
  return Array.from(groups, ([name, nodes]) => ({ name, nodes }));
}

/** Position 0 is POS 1. Sites within one base take the next free ones. */
function vcfPositions(position: Float64Array): Float64Array {
  let last = 0;
  return position.map((x) => last = Math.max(last + 1, Math.floor(x) + 1));
}

/** A VCF's alleles are bases, so other states get stand-ins, and are listed in INFO. */
function asBases(states: string[], referenceByte = 0): { alleles: string[]; info: string } {
  if (states.every((state) => /^[ACGTN]+$/.test(state))) return { alleles: states, info: "." };
  const first = Math.max(0, "ACGT".indexOf(String.fromCharCode(referenceByte).toUpperCase()));
  const bases = "ACGTACG".slice(first, first + 4);
  const alleles = states.map((_, i) =>
    i < 4 ? bases[i] : bases[0] + (i - 4).toString(4).replace(/./g, (digit) => bases[+digit])
  );
  const escaped = states.map((state) =>
    state === "" ? "." : state === "." ? "%2E" : encodeURIComponent(state)
  );
  return { alleles, info: `STATES=${escaped.join(",")}` };
}
