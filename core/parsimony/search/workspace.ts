import type { Engine } from "../engine.ts";
import type { NamedShape } from "../model/shapes.ts";
import type { Tree } from "../model/tree.ts";
import type { Optimized } from "../optimize_options.ts";

/** What only the holder of a tree can say of a search's result. */
export type Finished = Pick<Optimized, "tree" | "score" | "outgroupIsClade" | "rootMoved">;

/** Holds the tree of one search, and lends it to the engine that suits each stage. */
export interface Workspace {
  readonly score: number;
  /** False if its samples have only one tree. */
  readonly canSearch: boolean;
  /** Places the samples that have no place, or else takes `shape`. Returns how many those are. */
  start(shape: NamedShape | undefined): Promise<number>;
  /** Builds a start tree anew, if it is so poor that this is quicker than to improve it. */
  rebuildIfPoor?(): Promise<void>;
  /** The engine that has the tree from now on. */
  engineFor(stage: "climbing" | "deep search"): Engine;
  /**
   * After the rounds, does the next part of what they had to leave, such as moving the labels.
   * Returns whether it has changed what a round would find. It is called until it has not.
   */
  settle(): boolean;
  /** Does for a deep search that was cut short what its last round would have done. */
  dropEmptyEdges(): void;
  /** The tree as it stands. Asking for it has no effect on the search. */
  snapshot(): Tree;
  /** Roots the tree, and has the backend check its score. */
  finish(): Promise<Finished>;
  /** Some other trees of the best score that the search has met. */
  ties(): NamedShape[];
}
