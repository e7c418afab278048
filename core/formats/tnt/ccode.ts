import { quote } from "../../runtime/errors.ts";
import { type Character, type Fail, parseWeight } from "../matrix/matrix.ts";

const ITEM = /\/\s*[\d.]+|\d*\.\d*|\d+|\S/g;

/** What each mark of `ccode` does to the characters after it. */
const CHANGE_OF_MARK = new Map<string, Partial<Character>>([
  ["+", { isOrdered: true }],
  ["-", { isOrdered: false }],
  ["[", { isExcluded: false }],
  ["]", { isExcluded: true }],
  // No character has a step matrix to turn off.
  [")", {}],
]);

/**
 * Applies TNT's `ccode`, such as `+ 0.4 * /2 7`. Its marks hold until a `*`. Characters count from
 * 0, and a dot makes a range.
 */
export function applyCcode(text: string, characters: readonly Character[], fail: Fail): void {
  let change: Partial<Character> = {};
  for (const item of text.match(ITEM) ?? []) {
    if (item === "*") {
      change = {};
    } else if (CHANGE_OF_MARK.has(item)) {
      change = { ...change, ...CHANGE_OF_MARK.get(item) };
    } else if (item.startsWith("/")) {
      change = { ...change, weight: parseWeight(item.slice(1).trim(), fail) };
    } else if (/^[\d.]/.test(item)) {
      const [from, to = from] = item.split(".");
      const last = to === "" ? characters.length - 1 : Number(to);
      if (last >= characters.length || Number(from) > last) {
        throw fail(`ccode: ${item} is not among the characters 0 to ${characters.length - 1}.`);
      }
      for (let i = Number(from); i <= last; i++) Object.assign(characters[i], change);
    } else {
      const meaning = item === "(" ? ", which makes Sankoff characters with a step matrix," : "";
      throw fail(`ccode: ${quote(item)}${meaning} is not supported.`);
    }
  }
}
