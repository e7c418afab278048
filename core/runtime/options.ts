/**
 * The one validator of options. Its errors name the option and the bad value. A command turns the
 * library's option names into its own flags with `messageWithNames`.
 */
import { type CoppiceError, quote, shorten, UsageError } from "./errors.ts";

/** What an option's value must be. */
export interface Rule {
  /** Completes the sentence "it must be …". */
  readonly requirement: string;
  accepts(value: unknown): boolean;
}

/** The limits of a number. Without `orInfinity`, it must be finite. */
interface Limits {
  readonly min?: number;
  /** In place of `min`, when that value itself is not allowed. */
  readonly above?: number;
  readonly max?: number;
  readonly orInfinity?: boolean;
}

/** Writes a message, given a function that spells each option's name for its reader. */
type Phrasing = (name: (option: string) => string) => string;

const PHRASINGS = new WeakMap<Error, Phrasing>();

export function anyNumber(limits: Limits = {}): Rule {
  const { min = -Infinity, above, max = Infinity, orInfinity = false } = limits;
  return {
    requirement: `a number${describeLimits(limits)}`,
    accepts: (value) =>
      typeof value === "number" && (orInfinity || Number.isFinite(value)) &&
      value >= min && value <= max && (above === undefined || value > above),
  };
}

export function wholeNumber(limits: Limits = {}): Rule {
  const inRange = anyNumber(limits);
  return {
    requirement: `a whole number${describeLimits(limits)}`,
    accepts: (value) => inRange.accepts(value) && Math.floor(value as number) === value,
  };
}

export function oneOf(choices: readonly string[]): Rule {
  return {
    requirement: inWords(choices.map(quote), "or"),
    accepts: (value) => choices.includes(value as string),
  };
}

export function arrayOf(item: Rule): Rule {
  return {
    requirement: `a list in which each item is ${item.requirement}`,
    accepts: (value) => {
      const isList = Array.isArray(value) || ArrayBuffer.isView(value);
      return isList && (value as unknown[]).every((each) => item.accepts(each));
    },
  };
}

/** Checks each option that is given. */
export function checkOptions<Options extends object>(
  options: Options,
  rules: { readonly [Name in keyof Options]?: Rule },
): void {
  for (const name of Object.keys(rules) as (keyof Options & string)[]) {
    if (options[name] !== undefined) checkOption(name, options[name], rules[name]!);
  }
}

/** Checks an option that must be given. */
export function checkOption(option: string, value: unknown, rule: Rule): void {
  if (!rule.accepts(value)) throw badValue(option, describeValue(value), rule.requirement);
}

/** `value` is the text that the message shows. */
export function badValue(option: string, value: string, requirement: string): UsageError {
  return optionError((name) => `${name(option)} is ${value}, and must be ${requirement}.`);
}

/** An error whose message mentions options. It is a `UsageError` unless another type is given. */
export function optionError(
  phrasing: Phrasing,
  type: typeof CoppiceError = UsageError,
): CoppiceError {
  const error = new type(phrasing((option) => option));
  PHRASINGS.set(error, phrasing);
  return error;
}

/** An error's message, with each option that it mentions spelled by `name`. */
export function messageWithNames(error: Error, name: (option: string) => string): string {
  return PHRASINGS.get(error)?.(name) ?? error.message;
}

/** A list as a sentence has it: "a, b or c". */
export function inWords(items: readonly string[], conjunction: "and" | "or"): string {
  if (items.length < 2) return items.join();
  return `${items.slice(0, -1).join(", ")} ${conjunction} ${items.at(-1)}`;
}

function describeLimits({ min, above, max }: Limits): string {
  if (above !== undefined) {
    return ` above ${above}${max === undefined ? "" : ` and at most ${max}`}`;
  }
  if (min === undefined) return max === undefined ? "" : ` of at most ${max}`;
  return max === undefined ? ` of at least ${min}` : ` from ${min} to ${max}`;
}

function describeValue(value: unknown): string {
  if (value === undefined) return "missing";
  if (typeof value === "string") return quote(value);
  if (typeof value !== "object") return String(value);
  return shorten(JSON.stringify(value));
}
