import { InputError, quote } from "../../runtime/errors.ts";
import { parseJson, readAll, withInput } from "../../runtime/io/input.ts";
import { LIMITS } from "../../runtime/io/limits.ts";
import type { DataSource } from "../../runtime/io/source.ts";
import type { Histogram } from "./histogram.ts";
import {
  CLASSES,
  GC_STEPS,
  MAX_DUPLICATES,
  MAX_FRAGMENT,
  MAX_HOMOPOLYMER,
  MAX_QUALITY,
  type ReadGrade,
  type ReadModel,
} from "./model.ts";

type Check<T> = (value: T) => boolean;

const isAmount: Check<number> = (value) => Number.isFinite(value) && value >= 0;
const isLengths: Check<Histogram> = (histogram) =>
  isHistogram(histogram, MAX_FRAGMENT) && histogram.length > 0;
const isCycles: Check<Histogram[][]> = listCheck(1, MAX_FRAGMENT, isCycle);

const MEMBERS: { [Key in keyof ReadModel]?: Check<NonNullable<ReadModel[Key]>> } = {
  qualities: listCheck(1, 2, isCycles),
  fragments: (histogram) => isHistogram(histogram, MAX_FRAGMENT),
  lengths: listCheck(1, 2, isLengths),
  grades: listCheck(1, 2, listCheck(1, MAX_QUALITY, isGrade)),
  calibration: listCheck(MAX_QUALITY + 1, MAX_QUALITY + 1, isAmount),
  noCalls: listCheck(MAX_QUALITY + 1, MAX_QUALITY + 1, isAmount),
  indels: (indels) =>
    isLengths(indels?.insertions) && isLengths(indels.deletions) &&
    listCheck(MAX_HOMOPOLYMER, MAX_HOMOPOLYMER, isAmount)(indels.homopolymers),
  adapters: listCheck(1, 2, (bases) => typeof bases === "string" && /^[ACGT]*$/.test(bases)),
  duplicates: (share) => isAmount(share) && share <= MAX_DUPLICATES,
  gcBias: listCheck(GC_STEPS + 1, GC_STEPS + 1, (depth) => isAmount(depth) && depth > 0),
  platform: (name) => typeof name === "string" && /^\w+$/.test(name),
};

function checkModel(model: ReadModel, name: string): ReadModel {
  if (model?.format !== "coppice-read-model") {
    throw new InputError(`${name}: this is not a read model. Make one with "coppice reads model".`);
  }
  if (model.version !== 1 && model.version !== 2) {
    throw new InputError(
      `${name}: the model is of version ${model.version}, and this coppice reads 1 and 2.`,
    );
  }
  for (const [key, check] of Object.entries(MEMBERS) as [keyof ReadModel, Check<unknown>][]) {
    const isOptional = key !== "qualities" && key !== "fragments";
    if ((isOptional && model[key] === undefined) || check(model[key])) continue;
    throw new InputError(
      `${name}: the model's ${quote(key)} is damaged. Make it again with "coppice reads model".`,
    );
  }
  return model;
}

function isGrade(grade: ReadGrade): boolean {
  return isAmount(grade?.reads) && grade.reads > 0 && isCycles(grade.qualities) &&
    (grade.errors === undefined || listCheck(3, 3, isAmount)(grade.errors));
}

function isCycle(cycle: Histogram[]): boolean {
  const isQualities: Check<Histogram> = (histogram) => isHistogram(histogram, MAX_QUALITY);
  return listCheck(CLASSES, CLASSES, isQualities)(cycle) && cycle.flat().length > 0;
}

function isHistogram(histogram: Histogram, maxValue: number): boolean {
  return Array.isArray(histogram) && histogram.every((pair) => {
    if (!Array.isArray(pair) || pair.length !== 2 || !pair.every(isAmount)) return false;
    const [value, count] = pair;
    return Number.isInteger(value) && value <= maxValue && count > 0;
  });
}

function listCheck<T>(minLength: number, maxLength: number, isItem: Check<T>): Check<T[]> {
  return (list) =>
    Array.isArray(list) && list.length >= minLength && list.length <= maxLength &&
    list.every(isItem);
}

/** A model as it is, or from its file. */
export async function readModel(source: ReadModel | DataSource): Promise<ReadModel> {
  if (isModelObject(source)) return checkModel(source, "the model");
  return await withInput(source, "the model", async (input) => {
    const fields = parseJson(await readAll(input, LIMITS.json));
    return checkModel(fields as unknown as ReadModel, input.name);
  });
}

export function isModelObject(source: ReadModel | DataSource | undefined): source is ReadModel {
  return typeof source === "object" && source !== null && "format" in source;
}
