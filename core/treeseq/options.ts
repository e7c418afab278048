import type { Tables } from "../formats/tables/tables.ts";
import { optionError } from "../runtime/options.ts";
import type { Progress, TaskOptions } from "../runtime/task.ts";
import { resolveSamples, type SampleSet } from "./samples.ts";

/** Options of {@linkcode simplify}. Those that tskit has too have its meaning and its default. */
export interface SimplifyOptions extends IntervalOptions, TaskOptions<SimplifyProgress> {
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
  /** Drop the edges' metadata and its schema. tskit cannot simplify or cut edges that have any. */
  dropEdgeMetadata?: boolean;
}

/** How far {@linkcode simplify} has come. */
export interface SimplifyProgress extends Progress {
  /** The share of the edges that is done, from 0 to 1. */
  readonly done: number;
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

export interface Settings extends Readonly<Switches>, SampleSet {}

export function switchesOf(options: SimplifyOptions): Switches {
  const switches = { ...DEFAULTS };
  for (const name of Object.keys(DEFAULTS) as (keyof Switches)[]) {
    switches[name] = Boolean(options[name] ?? DEFAULTS[name]);
  }
  if (switches.keepUnary && switches.keepUnaryInIndividuals) {
    throw optionError((name) =>
      `give ${name("keepUnary")} or ${name("keepUnaryInIndividuals")}, but not both.`
    );
  }
  return switches;
}

export function resolveOptions(tables: Tables, options: SimplifyOptions): Settings {
  return { ...resolveSamples(tables, options.samples), ...switchesOf(options) };
}

/** A stretch `[left, right)` of a tree sequence's coordinates. */
export type GenomicInterval = readonly [left: number, right: number];

/** The part of the genome to keep. */
export interface IntervalOptions {
  /** Drop all that lies outside these. They may overlap, and come in any order. */
  keepIntervals?: readonly GenomicInterval[];
  /** Drop all that lies within these. */
  deleteIntervals?: readonly GenomicInterval[];
  /** Afterwards, cut off the ends that have no edges. On the left, that shifts all coordinates. */
  trim?: "left" | "right" | "both";
}
