import {
  attribute,
  contigLength,
  definitionLine,
  definitions,
  type HeaderLine,
} from "../../formats/vcf/header.ts";
import type { VcfReader } from "../../formats/vcf/reader.ts";
import { lineError } from "../../runtime/errors.ts";
import { localFields, PER_ALLELE } from "../sparse_vcf/sparse_fields.ts";
import { type ContigLine, type ContigList, mergeContigOrders } from "./contig_order.ts";
import { sameSample } from "./scattered.ts";

/** A FORMAT field as a single sample's record has it. */
export interface Field {
  number: string;
  type: string;
  readonly description: string;
}

/** What the headers of all inputs say together. It keeps what they share only once. */
export class CohortHeader {
  readonly samples: string[] = [];
  /** The first file's `##` lines. */
  first: readonly HeaderLine[] = [];
  /**
   * The first definition of each contig, filter, symbolic allele and INFO field, by kind and ID.
   */
  readonly defined: Record<string, Map<string, string>> = {
    contig: new Map(),
    FILTER: new Map(),
    ALT: new Map(),
    INFO: new Map(),
  };
  readonly fields = new Map<string, Field>();
  /** Whether any input has LEN or several samples. */
  hasSparseInput = false;
  readonly #fileOfSample = new Map<string, string>();
  readonly #contigLists = new Map<string, ContigList>();

  /**
   * Returns whether the header lists contigs. With `isFurtherPart`, its samples are those of an
   * earlier file.
   */
  add({ record: { file }, samples, headerLine, meta }: VcfReader, isFurtherPart: boolean): boolean {
    if (samples.length === 0) {
      throw lineError(file, headerLine, "there is no sample. A gVCF is needed here.");
    }
    if (this.samples.length === 0) this.first = meta;
    for (const sample of isFurtherPart ? [] : samples) {
      const other = this.#fileOfSample.get(sample);
      if (other !== undefined) throw lineError(file, headerLine, sameSample(sample, other));
      this.#fileOfSample.set(sample, file);
      this.samples.push(sample);
    }

    // Thousands of files usually share one list of thousands of contigs, which is parsed once.
    const contigLines = meta.filter(({ text }) => text.startsWith("##contig=<"));
    const key = contigLines.map(({ text }) => text).join();
    for (const [kind, known] of Object.entries(this.defined)) {
      if (kind === "contig" && this.#contigLists.has(key)) continue;
      for (const { id, text } of definitions(meta, kind)) if (!known.has(id)) known.set(id, text);
    }
    if (!this.#contigLists.has(key)) {
      const contigs = definitions(contigLines, "contig").map(({ id, text, line }) => ({
        id,
        line,
        length: contigLength(text),
      }));
      this.#contigLists.set(key, { file, contigs });
    }
    this.#addFields(meta, samples.length > 1);
    return contigLines.length > 0;
  }

  /** Takes the contigs of a file whose header lists none. */
  addContigs(file: string, contigs: readonly ContigLine[]): void {
    const key = contigs.map(({ id }) => id).join("\t");
    if (!this.#contigLists.has(key)) this.#contigLists.set(key, { file, contigs });
  }

  contigOrder(): string[] {
    return mergeContigOrders([...this.#contigLists.values()]);
  }

  lengthOf(contig: string): number | undefined {
    return contigLength(this.defined.contig.get(contig) ?? "");
  }

  longestContig(): number {
    return this.defined.contig.values().reduce(
      (longest, text) => Math.max(longest, contigLength(text) ?? 0),
      0,
    );
  }

  /** The FORMAT lines of a single-sample file. */
  plainFieldLines(): string[] {
    return Array.from(
      this.fields,
      ([id, { number, type, description }]) =>
        definitionLine("FORMAT", id, number, type, description),
    );
  }

  #addFields(meta: readonly HeaderLine[], hasSeveral: boolean): void {
    const all = definitions(meta, "FORMAT");
    const isSparse = hasSeveral || all.some(({ id }) => id === "LEN");
    const local = isSparse ? localFields(meta) : undefined;
    this.hasSparseInput ||= isSparse;
    for (const { id, text } of all) {
      const [key, number] = local?.get(id) ??
        [id, PER_ALLELE.get(id) ?? attribute(text, "Number") ?? "."];
      const type = attribute(text, "Type") ?? "String";
      const known = this.fields.get(key);
      const description = (attribute(text, "Description") ?? "").replace(/^Local \(.\): /, "");
      if (known) widenField(known, number, type);
      else this.fields.set(key, { number, type, description });
    }
  }
}

/**
 * Makes a field fit one more definition. Callers differ: Strelka's GQ is a float, GATK's an
 * integer.
 */
function widenField(field: Field, number: string, type: string): void {
  if (field.number !== number) {
    field.number = [field.number, number].find((each) => /^[ARG]$/.test(each)) ?? ".";
  }
  if (field.type !== type) {
    const areNumbers = [field.type, type].every((each) => each === "Integer" || each === "Float");
    field.type = areNumbers ? "Float" : "String";
  }
}
