/** A header line such as `##FORMAT=<ID=GT,…>`. */
export interface Definition extends HeaderLine {
  readonly id: string;
}

/** The lines of one kind, such as `contig`, that define an ID. */
export function definitions(meta: readonly HeaderLine[], kind: string): Definition[] {
  const prefix = `##${kind}=<`;
  return meta.flatMap(({ text, line }) => {
    const id = text.startsWith(prefix) && attribute(text, "ID");
    return id ? [{ text, line, id }] : [];
  });
}

/** The value of an attribute in a definition, without its quotes. */
export function attribute(text: string, name: string): string | undefined {
  const pairs = text.matchAll(/[<,] *(\w+)=(?:"((?:[^"\\]|\\.)*)"|([^,>]*))/g);
  for (const [, key, quoted, bare] of pairs) {
    if (key === name) return quoted ?? bare;
  }
}

/** The length that a `##contig` line states, if any. */
export function contigLength(text: string): number | undefined {
  const length = attribute(text, "length");
  return length === undefined ? undefined : Number(length);
}

/** `description` must be escaped already, as one from another definition is. */
export function definitionLine(
  kind: "INFO" | "FORMAT",
  id: string,
  number: string,
  type: string,
  description: string,
): string {
  return `##${kind}=<ID=${id},Number=${number},Type=${type},Description="${description}">`;
}

export function columnLine(samples: readonly string[]): string {
  const fixed = "#CHROM\tPOS\tID\tREF\tALT\tQUAL\tFILTER\tINFO";
  return samples.length > 0 ? `${fixed}\tFORMAT\t${samples.join("\t")}` : fixed;
}

/** A header line, and its number. */
export interface HeaderLine {
  readonly text: string;
  readonly line: number;
}
