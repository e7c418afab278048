import { InputError } from "../../runtime/errors.ts";
import { parseJson, readAll, withInput } from "../../runtime/io/input.ts";
import { LIMITS } from "../../runtime/io/limits.ts";
import type { DataSource } from "../../runtime/io/source.ts";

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
export const MAX_QUALITY = 93;
export const CLASSES = 5;
export const MAX_READ_LENGTH = 100_000;
export const MAX_FRAGMENT = 1_000_000;
const CLASS_STARTS = [10, 20, 30, 36];
const DEFAULT_LENGTH = 150;

export const CLASS_OF_QUALITY: Uint8Array = Uint8Array.from(
  { length: 256 },
  (_, quality) => CLASS_STARTS.filter((start) => quality >= start).length,
);

// The built-in model: weights of qualities, and how much likelier poor ones are after each class.
const POOR_QUALITIES: Histogram = [[8, 12], [12, 30], [17, 30], [22, 50], [27, 100], [32, 250]];
const GOOD_QUALITIES: Histogram = [[37, 4500], [40, 5000]];
const POOR_FACTOR_BY_CLASS = [12, 8, 4, 1.5, 1];

/**
 * Short reads whose quality falls towards the end, sooner in the second mate, and dips in streaks.
 */
export function defaultModel(): ReadModel {
  const histogram = (mate: number, cycle: number, before: number): Histogram => {
    const byCycle = 0.5 + 2.5 * (cycle / DEFAULT_LENGTH) ** 2;
    const poorFactor = byCycle * (1 + 0.5 * mate) * POOR_FACTOR_BY_CLASS[before];
    const poor: Histogram = POOR_QUALITIES.map((
      [quality, weight],
    ) => [quality, weight * poorFactor]);
    return [...poor, ...GOOD_QUALITIES];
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
  if (isModelObject(source)) return checkModel(source, "the model");
  return await withInput(source, "the model", async (input) => {
    return checkModel(
      parseJson(await readAll(input, LIMITS.json)) as unknown as ReadModel,
      input.name,
    );
  });
}

export function isModelObject(source: ReadModel | DataSource | undefined): source is ReadModel {
  return typeof source === "object" && source !== null && "format" in source;
}

function checkModel(model: ReadModel, name: string): ReadModel {
  if (model?.format !== MODEL_HEADER.format) throw notAModel(name);
  if (model.version !== MODEL_HEADER.version) {
    throw new InputError(
      `${name}: the model is of version ${model.version}, and this coppice reads ${MODEL_HEADER.version}.`,
    );
  }
  const isMate = (cycles: Histogram[][]): boolean => isList(cycles, 1, MAX_READ_LENGTH, isCycle);
  if (isList(model.qualities, 1, 2, isMate) && isHistogram(model.fragments, MAX_FRAGMENT)) {
    return model;
  }
  throw new InputError(
    `${name}: the model's histograms are damaged. Make it again with "coppice reads model".`,
  );
}

function isCycle(cycle: Histogram[]): boolean {
  const hasAllClasses = isList(
    cycle,
    CLASSES,
    CLASSES,
    (histogram) => isHistogram(histogram, MAX_QUALITY),
  );
  return hasAllClasses && cycle.flat().length > 0;
}

function isHistogram(histogram: Histogram, maxValue: number): boolean {
  return isList(histogram, 0, Infinity, (pair) => {
    if (!isList(pair, 2, 2, Number.isFinite)) return false;
    const [value, count] = pair;
    return Number.isInteger(value) && value >= 0 && value <= maxValue && count > 0;
  });
}

function isList<T>(
  list: T[],
  minLength: number,
  maxLength: number,
  isItem: (item: T) => boolean,
): boolean {
  return Array.isArray(list) && list.length >= minLength && list.length <= maxLength &&
    list.every(isItem);
}

function notAModel(name: string): InputError {
  return new InputError(`${name}: this is not a read model. Make one with "coppice reads model".`);
}
