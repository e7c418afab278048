import type { Rule } from "../../runtime/options.ts";

/** The tags of a SAM read group. A value is printable ASCII, but for a sample's name. */
export const READ_GROUP: Rule = {
  requirement: 'tags and their values, such as "ID:run1" and "PL:ILLUMINA"',
  accepts: (value) =>
    typeof value === "object" && value !== null &&
    Object.entries(value).every(([tag, text]) =>
      /^[A-Za-z][A-Za-z0-9]$/.test(tag) && typeof text === "string" && /^\P{Cc}+$/u.test(text)
    ),
};

/** With all that Picard and GATK ask for. The files of different samples can be merged. */
export function readGroupOf(
  sample: string,
  platform: string = "ILLUMINA",
  given: Readonly<Record<string, string>> = {},
): Record<string, string> {
  const name = given.SM ?? sample.replace(/\p{Cc}/gu, " ");
  const id = given.ID ?? name.replace(/[^!-~]/g, "_");
  return { ID: id, SM: name, LB: id, PL: platform, PU: id, ...given };
}
