/** The FORMAT command of a DATA or CHARACTERS block. */
import { quote, shorten } from "../../runtime/errors.ts";
import { Alphabet, type Datatype, STANDARD_SYMBOLS } from "../matrix/alphabet.ts";
import type { Fail } from "../matrix/matrix.ts";
import { RowBuilder, type RowFormat } from "../matrix/row_builder.ts";

export interface MatrixFormat extends RowFormat {
  readonly isInterleaved: boolean;
  readonly hasLabels: boolean;
}

type Settings = Map<string, string | undefined>;

const DATATYPE_OF_NAME = new Map<string, Datatype>([
  ["standard", "standard"],
  ["restriction", "standard"],
  ["dna", "dna"],
  ["rna", "dna"],
  ["nucleotide", "dna"],
  ["protein", "protein"],
]);

/** The settings that are honoured, and for some the only value that is. */
const HONOURED = new Map<string, string | undefined>([
  ...["datatype", "symbols", "missing", "gap", "matchchar", "equate", "respectcase"],
  ...["interleave", "labels", "nolabels", "notokens"],
].map((name) => [name, undefined]))
  .set("items", "states").set("statesformat", "statespresent").set("transpose", "no");

/** `datatype` takes the place of the command's own. */
export function parseFormat(
  settings: Settings,
  width: number,
  datatype: Datatype | undefined,
  fail: Fail,
): MatrixFormat {
  for (const [name, value] of settings) {
    const only = HONOURED.get(name);
    if (HONOURED.has(name) && (only === undefined || only === value?.toLowerCase())) continue;
    const setting = `${name.toUpperCase()}${value === undefined ? "" : `=${value}`}`;
    throw fail(`FORMAT ${shorten(setting)} is not supported. Save the matrix without it.`);
  }
  const isOn = (name: string): boolean =>
    settings.has(name) && settings.get(name)?.toLowerCase() !== "no";

  const datatypes = datatypesOf(datatype ?? settings.get("datatype") ?? "standard", width, fail);
  const alphabets = new Map(
    Array.from(new Set(datatypes), (kind) => [kind, makeAlphabet(kind, settings, fail)]),
  );
  const byCharacter = datatypes.map((kind) => alphabets.get(kind)!);
  return {
    // A row that is too long is found by its length, and not by a symbol without an alphabet.
    alphabetAt: (character) => byCharacter[Math.min(character, width - 1)],
    matchChar: settings.get("matchchar"),
    isInterleaved: isOn("interleave"),
    hasLabels: !settings.has("nolabels") && settings.get("labels")?.toLowerCase() !== "no",
  };
}

/** Per character, its kind. MrBayes's `mixed(dna:1-9,standard:10-12)` gives several. */
function datatypesOf(text: string, width: number, fail: Fail): Datatype[] {
  const parts = /^mixed\((.*)\)$/i.exec(text)?.[1].split(",") ?? [`${text}:1-${width}`];
  const datatypes = Array<Datatype>(width);
  for (const part of parts) {
    const [, name = part, from, to = from] = /^([^:]*):(\d+)(?:-(\d+))?$/.exec(part) ?? [];
    const datatype = DATATYPE_OF_NAME.get(name.toLowerCase());
    if (!datatype || from === undefined) {
      throw fail(`DATATYPE=${shorten(name)} is not supported: only standard, DNA and protein are.`);
    }
    datatypes.fill(datatype, Number(from) - 1, Number(to));
  }
  const lacking = datatypes.findIndex((datatype) => datatype === undefined);
  if (lacking >= 0) throw fail(`DATATYPE=MIXED gives no type to character ${lacking + 1}.`);
  return datatypes;
}

function makeAlphabet(datatype: Datatype, settings: Settings, fail: Fail): Alphabet {
  const listed = settings.get("symbols")?.replace(/\s/g, "").replace(/(.)~(.)/g, spellRange);
  const alphabet = new Alphabet(datatype, {
    // Many files that list no symbols use more than NEXUS's default of 0 and 1.
    symbols: listed ?? (datatype === "standard" ? STANDARD_SYMBOLS.slice(0, -1) : undefined),
    missing: settings.get("missing"),
    gap: settings.get("gap"),
    respectsCase: settings.has("respectcase"),
  });

  const equates = (settings.get("equate") ?? "").matchAll(/(\S)\s*=\s*([({][^)}]*[)}]|\S)/g);
  for (const [, symbol, meaning] of equates) {
    const row = new RowBuilder(symbol, undefined);
    const problem = row.add(meaning.replace(/\s/g, ""), { alphabetAt: () => alphabet });
    if (problem || row.isOpen) throw fail(`EQUATE gives ${quote(symbol)} no known state.`);
    alphabet.define(symbol, row.cells.data[0]);
  }
  return alphabet;
}

function spellRange(_: string, first: string, last: string): string {
  const from = first.charCodeAt(0);
  const length = Math.max(0, last.charCodeAt(0) - from + 1);
  return Array.from({ length }, (_, i) => String.fromCharCode(from + i)).join("");
}
