import { rowOf } from "../../formats/tables/table.ts";
import type { Tables } from "../../formats/tables/tables.ts";
import { columnLine } from "../../formats/vcf/header.ts";
import type { RowSink, VcfContent } from "../../formats/vcf/write.ts";
import { formatCount } from "../../runtime/errors.ts";
import { checkOptions, oneOf, type Rule, wholeNumber } from "../../runtime/options.ts";
import { type TaskOptions, warn } from "../../runtime/task.ts";
import { allelesOfStates, indexOfState, isBases } from "./alleles.ts";
import { type ColumnOptions, type SampleColumn, sampleColumns } from "./columns.ts";
import { LocalTree } from "./local_tree.ts";
import { positionRule, roundToEven, type VcfPositions, vcfPositions } from "./positions.ts";

/** What a VCF of genotypes is like. */
export interface VcfOptions extends ColumnOptions {
  /** The contig's name. Default: `1`. */
  contig?: string;
  /** Default: `unshifted` if the tables show that they were inferred from real data. */
  positions?: VcfPositions;
}

interface VcfLayout {
  readonly contig: string;
  readonly columns: readonly SampleColumn[];
  readonly positions: VcfPositions;
  /** Per site. */
  readonly pos: Float64Array;
}

/** The specification's rule, but for a leading "#", which would make each record a comment. */
const CONTIG_NAME: Rule = {
  requirement: "a name that a VCF allows for a contig",
  accepts: (name) =>
    typeof name === "string" &&
    /^[0-9A-Za-z!$%&+./:;?@^_|~-][0-9A-Za-z!#$%&*+./:;=?@^_|~-]*$/.test(name),
};
const MISSING = -1;
const decoder = new TextDecoder();

export function checkVcfOptions(options: VcfOptions): void {
  checkOptions(options, {
    contig: CONTIG_NAME,
    ploidy: wholeNumber({ min: 1 }),
    positions: oneOf(["shifted", "unshifted"]),
  });
}

/** The samples' phased genotypes at each site of sorted tables, as a VCF. */
export function encodeGenotypes(
  tables: Tables,
  samples: Int32Array,
  options: VcfOptions & Pick<TaskOptions, "onWarn">,
): VcfContent {
  checkVcfOptions(options);
  const { contig = "1" } = options;
  const columns = sampleColumns(tables, samples, options);
  const { positions, reason } = positionRule(tables, options.positions);
  const pos = vcfPositions(tables.sites.columns.position, positions);
  if (!reason && pos.length > 0) {
    warn(
      options,
      "positionsGuessed",
      "nothing says where the tables came from, so POS is each site's position plus 1, as suits a " +
        "simulation. For data inferred from a VCF, give --vcf-positions unshifted",
    );
  }
  const end = (positions === "shifted" ? Math.ceil : roundToEven)(tables.sequenceLength);
  const longestContig = Math.max(end, pos.at(-1) ?? 1);
  const head = header(contig, longestContig, symbolicAlleles(tables, options), columns);
  function* text(sink: RowSink): Generator<Uint8Array> {
    sink.out.text(head);
    yield* rows(tables, samples, { contig, columns, positions, pos }, sink);
  }
  return { contigs: [contig], longestContig, text };
}

/** Each site's states, the ancestral one first, and for each of its mutations the state's index. */
function* statesOfSites(
  { sites, mutations }: Tables,
): Generator<{ states: string[]; derived: number[] }> {
  const { ancestralState, ancestralStateOffset } = sites.columns;
  const { site, derivedState, derivedStateOffset } = mutations.columns;
  for (let id = 0, row = 0; id < sites.length; id++) {
    const states = [decoder.decode(rowOf(ancestralState, ancestralStateOffset, id))];
    const derived: number[] = [];
    for (; site[row] === id; row++) {
      const state = decoder.decode(rowOf(derivedState, derivedStateOffset, row));
      const known = indexOfState(states, state);
      derived.push(known >= 0 ? known : states.length);
      if (known < 0) states.push(state);
    }
    yield { states, derived };
  }
}

/** Those that the header must define. It also warns of the sites that may have them. */
function symbolicAlleles(tables: Tables, options: Pick<TaskOptions, "onWarn">): string[] {
  const symbols = new Set<string>();
  let mixedSites = 0;
  for (const { states } of statesOfSites(tables)) {
    if (states.every(isBases) || !states.some(isBases)) continue;
    mixedSites++;
    for (const allele of allelesOfStates(states).alleles) {
      if (allele.startsWith("<")) symbols.add(allele.slice(1, -1));
    }
  }
  if (mixedSites > 0) {
    warn(
      options,
      "statesNotBases",
      `${
        formatCount(mixedSites)
      } site(s) have bases and other states. The VCF has * or a symbolic ` +
        "allele for those, or N as REF, and lists them in INFO/STATES",
    );
  }
  return [...symbols];
}

function* rows(
  tables: Tables,
  samples: Int32Array,
  layout: VcfLayout,
  sink: RowSink,
): Generator<Uint8Array> {
  const { contig, columns, positions, pos } = layout;
  const { position } = tables.sites.columns;
  const { node } = tables.mutations.columns;
  const tree = new LocalTree(tables, samples);
  const allele = new Int32Array(tables.nodes.length);
  const { out } = sink;
  let id = 0;
  let row = 0;
  for (const { states, derived } of statesOfSites(tables)) {
    tree.moveTo(position[id]);
    for (const sample of samples) allele[sample] = tree.isIsolated(sample) ? MISSING : 0;
    // Mutations come parents first, so a later one overwrites those above it.
    for (const index of derived) {
      tree.forEachBelow(node[row++], (below) => {
        allele[below] = index;
      });
    }

    const inReference = positions === "shifted" ? pos[id] - 1 : pos[id];
    const { alleles: [ref, ...alt], info } = allelesOfStates(
      states,
      tables.referenceSequence?.data[inReference],
    );
    let line = `${contig}\t${pos[id]}\t${id}\t${ref}\t${alt.join(",") || "."}\t.\tPASS\t${info}`;
    if (columns.length > 0) line += "\tGT";
    for (const { nodes } of columns) {
      for (let i = 0; i < nodes.length; i++) {
        line += (i === 0 ? "\t" : "|") + (allele[nodes[i]] === MISSING ? "." : allele[nodes[i]]);
      }
    }
    const from = out.length;
    out.text(line);
    sink.endRow(0, pos[id], pos[id] + ref.length - 1, from);
    if (sink.isFull) yield sink.take();
    id++;
  }
  yield sink.take();
}

function header(
  contig: string,
  length: number,
  symbols: readonly string[],
  columns: readonly SampleColumn[],
): string {
  return [
    "##fileformat=VCFv4.3",
    "##source=coppice simplify",
    '##FILTER=<ID=PASS,Description="All filters passed">',
    `##contig=<ID=${contig},length=${length}>`,
    ...symbols.map((id) => `##ALT=<ID=${id},Description="A state that is no base; see STATES">`),
    '##INFO=<ID=STATES,Number=R,Type=String,Description="The states that the alleles stand for">',
    '##FORMAT=<ID=GT,Number=1,Type=String,Description="Genotype">',
    columnLine(columns.map(({ name }) => name)),
    "",
  ].join("\n");
}
