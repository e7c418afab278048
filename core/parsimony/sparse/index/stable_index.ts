import type { RangeLists, SearchIndex } from "./range_index.ts";

/**
 * A `SearchIndex` as a search holds it. V8 compiles the search for the hidden class of its first
 * index. A second plain object, whether a literal or from a message, changes that class, and then
 * every thread compiles the whole search again. A second instance of a class does not.
 */
export class StableIndex implements SearchIndex {
  readonly id: string;
  readonly parent: Int32Array;
  readonly end: Int32Array;
  readonly top: Uint8Array;
  readonly entryFrom: Int32Array;
  readonly entryTo: Int32Array;
  readonly entryCount: number;
  readonly entries: Int32Array;
  readonly entrySets: Uint8Array;
  readonly missingStart: Int32Array;
  readonly missing: Int32Array;
  readonly closeAt: Int32Array;
  readonly close: Int32Array;
  readonly depth: Int32Array;
  readonly height: number;
  readonly lastChange: Int32Array;
  readonly reach: Int32Array;
  readonly rehits: Int32Array;
  readonly minDerived: Int32Array;
  readonly rangeStart: Int32Array;
  readonly ranges: Int32Array;

  constructor(index: SearchIndex, lists: RangeLists = index) {
    this.id = index.id;
    this.parent = index.parent;
    this.end = index.end;
    this.top = index.top;
    this.entryFrom = index.entryFrom;
    this.entryTo = index.entryTo;
    this.entryCount = index.entryCount;
    this.entries = index.entries;
    this.entrySets = index.entrySets;
    this.missingStart = index.missingStart;
    this.missing = index.missing;
    this.closeAt = index.closeAt;
    this.close = index.close;
    this.depth = index.depth;
    this.height = index.height;
    this.lastChange = index.lastChange;
    this.reach = index.reach;
    this.rehits = index.rehits;
    this.minDerived = index.minDerived;
    this.rangeStart = lists.rangeStart;
    this.ranges = lists.ranges;
  }
}
