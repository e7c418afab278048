/** How samples are grouped into a VCF's columns, and what those are called. */
import { jsonMetadata, NONE, type Tables } from "../../formats/tables/tables.ts";
import { InputError, quote, quoteSome } from "../../runtime/errors.ts";
import { badValue, optionError } from "../../runtime/options.ts";

/** The columns of a VCF, which also name the leaves of a tree. */
export interface ColumnOptions {
  /** The samples in each column. Default: an individual's samples make a column. */
  ploidy?: number;
  /** A name for each column, in order. Default: `tsk_<individual>`, or `n<node>`. */
  names?: readonly string[];
  /**
   * In place of `names`: their key in the JSON metadata of the individuals, or else of the nodes.
   */
  nameKey?: string;
}

export interface SampleColumn {
  readonly name: string;
  readonly nodes: number[];
}

export function sampleColumns(
  tables: Tables,
  samples: Int32Array,
  options: ColumnOptions,
): SampleColumn[] {
  const columns = groupSamples(tables, samples, options.ploidy);
  const { nameKey } = options;
  if (nameKey !== undefined && options.names) {
    throw optionError((name) => `give ${name("names")} or ${name("nameKey")}, not both.`);
  }
  const names = nameKey === undefined ? options.names : namesInMetadata(tables, columns, nameKey);
  if (!names) return columns;
  checkNames(names, columns.length);
  return columns.map(({ nodes }, i) => ({ name: names[i], nodes }));
}

/**
 * Each sample's name in a tree: `n<node>`, or its column's, numbered if that has several samples.
 */
export function leafNames(
  tables: Tables,
  samples: Int32Array,
  options: ColumnOptions,
): Map<number, string> {
  if (!options.names && options.nameKey === undefined) {
    return new Map(Array.from(samples, (node) => [node, `n${node}`]));
  }
  return new Map(
    sampleColumns(tables, samples, options).flatMap(({ name, nodes }) =>
      nodes.map((node, i) => [node, nodes.length > 1 ? `${name}_${i + 1}` : name])
    ),
  );
}

function groupSamples(tables: Tables, samples: Int32Array, ploidy?: number): SampleColumn[] {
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

/** An individual that is spread over several columns gives its name to each, with a number. */
function namesInMetadata(tables: Tables, columns: readonly SampleColumn[], key: string): string[] {
  const { individual } = tables.nodes.columns;
  const firstNodes = columns.map(({ nodes }) => nodes[0]);
  const byIndividual = Map.groupBy(firstNodes, (node) => individual[node]);
  return firstNodes.map((node) => {
    const ofIndividual = individual[node] === NONE
      ? {}
      : jsonMetadata(tables.individuals, individual[node]);
    const ofNode = jsonMetadata(tables.nodes, node);
    const isName = (value: unknown): boolean => ["string", "number"].includes(typeof value);
    if (isName(ofIndividual[key])) {
      const own = byIndividual.get(individual[node])!;
      return `${ofIndividual[key]}${own.length > 1 ? `_${own.indexOf(node) + 1}` : ""}`;
    }
    if (isName(ofNode[key])) return String(ofNode[key]);
    const keys = quoteSome(Object.keys({ ...ofIndividual, ...ofNode }), 30) || "none";
    throw new InputError(
      `sample node ${node} has no ${
        quote(key)
      } in its JSON metadata or its individual's. The keys there: ${keys}.`,
    );
  });
}

function checkNames(names: readonly string[], columns: number): void {
  if (names.length !== columns) {
    throw new InputError(
      `there are ${names.length} sample names for ${columns} columns of samples.`,
    );
  }
  const seen = new Set<string>();
  for (const name of names) {
    if (!/^[^\t\r\n]+$/.test(name)) {
      throw new InputError(`a VCF cannot hold the sample name ${quote(name)}.`);
    }
    if (seen.has(name)) throw new InputError(`two samples are named ${quote(name)}.`);
    seen.add(name);
  }
}
