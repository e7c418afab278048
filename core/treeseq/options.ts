import { IS_SAMPLE, type Tables } from "../formats/tables/tables.ts";
import { InputError, UsageError } from "../runtime/errors.ts";

/** Options of {@linkcode simplify}. Those that tskit has too have its meaning and its default. */
export interface SimplifyOptions {
  /**
   * The nodes whose history to keep. They become nodes 0, 1, …. Default: those flagged as samples.
   */
  samples?: ArrayLike<number>;
  /** Drop the nodes that no edge needs, and renumber the rest. Default: true. */
  filterNodes?: boolean;
  /** Drop the sites that have no mutation left. Default: true. */
  filterSites?: boolean;
  /** Drop the individuals that have no node left. Default: true. */
  filterIndividuals?: boolean;
  /** Drop the populations that no node or migration refers to. Default: true. */
  filterPopulations?: boolean;
  /** Flag exactly `samples` as samples. Default: true. */
  updateSampleFlags?: boolean;
  /** Add a provenance record. Default: true. */
  recordProvenance?: boolean;
  /** Keep every ancestor, even where it has one child. */
  keepUnary?: boolean;
  /** Like `keepUnary`, for the nodes that belong to an individual. */
  keepUnaryInIndividuals?: boolean;
  /** Like `keepUnary`, for the nodes in which lineages coalesce somewhere. */
  keepUnaryIfCoalescent?: boolean;
  /** Keep the roots of the input's trees. */
  keepInputRoots?: boolean;
  /** Keep only the trees at sites. */
  reduceToSiteTopology?: boolean;
  /** Make a mutation that every sample inherits the site's ancestral state. */
  foldRootMutations?: boolean;
  /** Stops the work, with the signal's reason. */
  signal?: AbortSignal;
  /** Told the share of the edges that is done, from 0 to 1. */
  onProgress?: (progress: { done: number }) => void;
}

const DEFAULTS = {
  filterNodes: true,
  filterSites: true,
  filterIndividuals: true,
  filterPopulations: true,
  updateSampleFlags: true,
  keepUnary: false,
  keepUnaryInIndividuals: false,
  keepUnaryIfCoalescent: false,
  keepInputRoots: false,
  reduceToSiteTopology: false,
  foldRootMutations: false,
};

export type Switches = typeof DEFAULTS;

export interface Settings extends Readonly<Switches> {
  readonly samples: Int32Array;
  /** Per input node, 1 if it is one of `samples`. */
  readonly isSample: Uint8Array;
}

export function switchesOf(options: SimplifyOptions): Switches {
  const switches = { ...DEFAULTS };
  for (const name of Object.keys(DEFAULTS) as (keyof Switches)[]) {
    switches[name] = Boolean(options[name] ?? DEFAULTS[name]);
  }
  if (switches.keepUnary && switches.keepUnaryInIndividuals) {
    throw new UsageError("keep unary nodes everywhere or in individuals, but not both");
  }
  return switches;
}

export function resolveOptions(tables: Tables, options: SimplifyOptions): Settings {
  const samples = options.samples ?? flaggedSamples(tables), count = tables.nodes.length;
  const isSample = new Uint8Array(count);
  for (let row = 0; row < samples.length; row++) {
    const node = samples[row];
    if (Number.isInteger(node) && isSample[node] === 0) {
      isSample[node] = 1;
      continue;
    }
    const problem = isSample[node] ? "is given twice" : `is not one of the ${count} nodes`;
    throw new InputError(`samples row ${row}: node ${node} ${problem}.`);
  }
  return { ...switchesOf(options), samples: new Int32Array(samples), isSample };
}

export function flaggedSamples({ nodes }: Pick<Tables, "nodes">): number[] {
  const { flags } = nodes.columns, samples: number[] = [];
  for (let node = 0; node < flags.length; node++) if (flags[node] & IS_SAMPLE) samples.push(node);
  return samples;
}
