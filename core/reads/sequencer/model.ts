import { InputError } from "../../runtime/errors.ts";
import { type DataSource, parseJson, readAll, withInput } from "../../runtime/io/input.ts";
import { LIMITS } from "../../runtime/io/limits.ts";

/** Pairs of a value and how often it was seen. */
export type Histogram = [value: number, count: number][];

/** What a sequencer's reads are like. As JSON, this is the model's file. */
export interface ReadModel {
  /** Marks the file. */
  readonly format: "coppice-read-model";
  /** Of the format. */
  readonly version: 1;
  /**
   * Per mate and cycle, five histograms of the quality: after a base whose quality was below 10,
   * below 20, below 30, below 36, or higher. The first cycle has only the last.
   */
  readonly qualities: Histogram[][][];
  /** Fragment lengths; empty if they are not known. */
  readonly fragments: Histogram;
}

export const MODEL_HEADER = { format: "coppice-read-model", version: 1 } as const;
export const MAX_QUALITY = 93, CLASSES = 5, MAX_READ_LENGTH = 100_000, MAX_FRAGMENT = 1_000_000;
const CLASS_STARTS = [10, 20, 30, 36], DEFAULT_LENGTH = 150;

export const CLASS_OF_QUALITY: Uint8Array = Uint8Array.from(
  { length: 256 },
  (_, quality) => CLASS_STARTS.filter((start) => quality >= start).length,
);

/**
 * Short reads whose quality falls towards the end, sooner in the second mate, and dips in streaks.
 */
export function defaultModel(): ReadModel {
  const histogram = (mate: number, cycle: number, before: number): Histogram => {
    const wear = (0.5 + 2.5 * (cycle / DEFAULT_LENGTH) ** 2) * (1 + 0.5 * mate) *
      [12, 8, 4, 1.5, 1][before];
    const poor: Histogram = [[8, 12], [12, 30], [17, 30], [22, 50], [27, 100], [32, 250]];
    return [...poor.map(([quality, weight]): [number, number] => [quality, weight * wear]), [
      37,
      4500,
    ], [40, 5000]];
  };
  const cycles = (mate: number): Histogram[][] =>
    Array.from(
      { length: DEFAULT_LENGTH },
      (_, cycle) => Array.from({ length: CLASSES }, (_, before) => histogram(mate, cycle, before)),
    );
  return { ...MODEL_HEADER, qualities: [cycles(0), cycles(1)], fragments: [] };
}

/** A model as it is, or from its file. */
export async function readModel(source: ReadModel | DataSource): Promise<ReadModel> {
  if (typeof source === "object" && "format" in source) return checkModel(source, "the model");
  return await withInput(source, "the model", async (input) => {
    return checkModel(
      parseJson(await readAll(input, LIMITS.json)) as unknown as ReadModel,
      input.name,
    );
  });
}

function checkModel(model: ReadModel, name: string): ReadModel {
  if (model?.format !== MODEL_HEADER.format) throw notAModel(name);
  if (model.version !== MODEL_HEADER.version) {
    throw new InputError(
      `${name}: the model is of version ${model.version}, and this coppice reads ${MODEL_HEADER.version}.`,
    );
  }
  const isList = <T>(list: T[], least: number, most: number, test: (item: T) => boolean): boolean =>
    Array.isArray(list) && list.length >= least && list.length <= most && list.every(test);
  const isHistogram = (histogram: Histogram, most: number): boolean =>
    isList(
      histogram,
      0,
      Infinity,
      (pair) =>
        isList(pair, 2, 2, Number.isFinite) && pair[0] === pair[0] >>> 0 && pair[0] <= most &&
        pair[1] > 0,
    );
  const isCycle = (cycle: Histogram[]): boolean =>
    isList(cycle, CLASSES, CLASSES, (h) => isHistogram(h, MAX_QUALITY)) && cycle.flat().length > 0;
  if (
    isList(model.qualities, 1, 2, (mate) => isList(mate, 1, MAX_READ_LENGTH, isCycle)) &&
    isHistogram(model.fragments, MAX_FRAGMENT)
  ) return model;
  throw new InputError(
    `${name}: the model's histograms are damaged. Make it again with "coppice reads model".`,
  );
}

function notAModel(name: string): InputError {
  return new InputError(`${name}: this is not a read model. Make one with "coppice reads model".`);
}
