/** Parsers of flags' values. Each error completes the sentence "it must be …": see `command.ts`. */
import { InvalidArgumentError } from "commander";
import { isShard, type Shard } from "../../core/formats/shards/shard.ts";
import { anyNumber, type Rule, wholeNumber } from "../../core/runtime/options.ts";

const SECONDS_PER_UNIT: Record<string, number> = { ms: 0.001, s: 1, m: 60, h: 3600, d: 86400 };

type Parser<T> = (text: string) => T;

/** Any number. The library checks its range. */
export const numeric: Parser<number> = numberBy(anyNumber({ orInfinity: true }));

export const nonNegative: Parser<number> = numberBy(anyNumber({ min: 0, orInfinity: true }));

export function integer(min?: number): Parser<number> {
  return numberBy(wholeNumber({ min }));
}

/** Seconds, from text such as `90`, `90s`, `1.5h` or `1h30m`. */
export function duration(text: string): number {
  if (parseNumber(text) >= 0) return parseNumber(text);
  const parts = [...text.matchAll(/(\d+\.?\d*|\.\d+) *(ms|s|m|h|d)/giy)];
  if (text === "" || parts.map(([part]) => part).join("") !== text) {
    throw new InvalidArgumentError("a time such as 90s, 10m or 1h30m");
  }
  return parts.reduce(
    (sum, [, size, unit]) => sum + Number(size) * SECONDS_PER_UNIT[unit.toLowerCase()],
    0,
  );
}

/** Numbers from text such as `20,30,40`. */
export function integerList(text: string, requirement: string): number[] {
  if (/^\d+(, *\d+)*$/.test(text)) return text.split(",").map(Number);
  throw new InvalidArgumentError(requirement);
}

/** Bytes, from text such as `512M`, `1.5G` or `64KiB`. */
export function byteSize(text: string): number {
  const [, size, unit] = /^(\d+\.?\d*|\.\d+) *([KMGT]?)(?:i?B)?$/i.exec(text.trim()) ?? [];
  if (!(Number(size) > 0)) throw new InvalidArgumentError("a size such as 512M or 4G");
  const power = ["", "K", "M", "G", "T"].indexOf(unit.toUpperCase());
  return Math.ceil(Number(size) * 1024 ** power);
}

/** A shard, from text such as `2/8`. */
export function shard(text: string): Shard {
  const [index, count] = /^(\d+)\/(\d+)$/.exec(text)?.slice(1).map(Number) ?? [];
  if (isShard({ index, count })) return { index, count };
  throw new InvalidArgumentError("i/n, with i from 1 to n");
}

/** For an option that may be given several times. */
export function collect(value: string, earlier: string[] = []): string[] {
  return [...earlier, value];
}

/** For a file: a second one would otherwise replace the first without a word. */
export function once(value: string, earlier: string | undefined): string {
  if (earlier === undefined) return value;
  throw new InvalidArgumentError("given only once");
}

function numberBy(rule: Rule): Parser<number> {
  return (text) => {
    const value = parseNumber(text);
    if (rule.accepts(value)) return value;
    throw new InvalidArgumentError(rule.requirement);
  };
}

function parseNumber(text: string): number {
  return text.trim() === "" ? NaN : Number(text);
}
