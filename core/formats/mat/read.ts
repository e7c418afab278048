import { InputError, quote } from "../../runtime/errors.ts";
import type { Input } from "../../runtime/io/input.ts";
import { Production } from "../../runtime/threads/produce.ts";
import type { Part, Team } from "../../runtime/threads/team.ts";
import { expectFormat } from "../detect.ts";
import { NameDecoder } from "../name_decoder.ts";
import { AmbiguityBuilder, decodeSamples } from "./ambiguity.ts";
import { damagedError, FieldReader, type Fields } from "./field_reader.ts";
import { type FieldRun, fieldRuns } from "./field_runs.ts";
import {
  CONDENSED,
  EXTENSION,
  EXTENSION_FORMAT,
  EXTENSION_HEADER,
  EXTENSION_VERSION,
  FILE,
  isCondensedName,
  ITEMS,
  type Mat,
  USHER_NAME_START,
} from "./mat.ts";
import { type MatShape, parseMatNewick } from "./read_newick.ts";
import { decodeMutationLists, MutationLists } from "./read_mutations.ts";

/** The Newick text, the mutation lists and the stored ambiguity are decoded on the whole team. */
export async function readMat(input: Input, team: Team): Promise<Mat> {
  expectFormat(input, "a mutation-annotated tree (MAT)", "mat");
  const decoder = new Decoder(input.name, team);
  // The leaves' names stay where they are, in the Newick text.
  for await (const run of fieldRuns(input, decoder.batchSize, FILE.newick)) decoder.decode(run);
  return decoder.finish();
}

class Decoder {
  readonly #production: Production;
  #shape: MatShape | undefined;
  #lists: MutationLists | undefined;
  #extension: { contigs: string[]; ambiguity: AmbiguityBuilder } | undefined;
  readonly #condensed = new Map<string, string[]>();
  readonly #labels = new Map<number, string[]>();
  #labelColumns = 0;
  #metadataCount = 0;
  /** The readers of the fields that this thread decodes alone, and of their texts. */
  #reader!: FieldReader;
  #texts!: NameDecoder;

  constructor(private readonly file: string, private readonly team: Team) {
    this.#production = new Production(team);
  }

  get batchSize(): number {
    return this.#production.batchSize;
  }

  decode({ field, parts, ...fields }: FieldRun): void {
    if (field === FILE.mutationLists) return this.#mutationLists(fields, parts);
    if (field === EXTENSION.sample) return this.#samples(fields, parts);
    this.#reader = new FieldReader(fields, parts[0].from);
    this.#texts = new NameDecoder(fields.bytes, this.file);
    this.#reader.guard(() => this.#anyFields(fields, parts.at(-1)!.to));
  }

  #anyFields(fields: Fields, to: number): void {
    const reader = this.#reader;
    for (let from = reader.pbf.pos; reader.next(to); from = reader.pbf.pos) {
      const { field } = reader;
      if (field === FILE.metadata) this.#metadata(reader.end(to));
      else if (field === FILE.condensed) this.#condensedNode(reader.end(to));
      else if (field === FILE.newick) this.#newick(fields.bytes, reader.skipContent(to));
      else if (field === EXTENSION.header) this.#extensionHeader(reader.end(to));
      else if (field === FILE.mutationLists || field === EXTENSION.sample) {
        reader.skipContent(to);
        this.decode({ ...fields, field, parts: [{ from, to: reader.pbf.pos, number: 0 }] });
      } else reader.skip();
    }
  }

  finish(): Mat {
    const shape = this.#shape;
    if (!shape) throw damagedError(this.file, "it holds no tree");
    this.#checkWhole(shape);
    const extension = this.#extension;
    return {
      ...shape,
      ...this.#lists!.finish(),
      extension: extension &&
        { ...extension, ambiguity: extension.ambiguity.finish(this.file, this.team) },
      condensed: this.#condensed,
      labelColumns: this.#labelColumns,
      labels: this.#labels,
    };
  }

  /** Protobuf has no end mark, so a cut between two fields shows only in the counts. */
  #checkWhole({ names }: MatShape): void {
    const lists = this.#lists?.nodes ?? 0;
    const metadata = this.#metadataCount;
    if (lists !== names.length) {
      throw damagedError(this.file, `it has ${names.length} nodes but ${lists} mutation lists`);
    }
    if (metadata !== 0 && metadata !== names.length) {
      throw damagedError(this.file, `it has ${names.length} nodes but metadata for ${metadata}`);
    }
    if (metadata !== 0) return;
    const lost = names.sieve([USHER_NAME_START]).map((leaf) => names.at(leaf))
      .find((name) => isCondensedName(name) && !this.#condensed.has(name));
    if (lost) throw damagedError(this.file, `the samples of ${quote(lost)} are missing`);
  }

  get #expectedNodes(): number {
    return this.#shape?.parent.length ?? 0;
  }

  #newick(bytes: Uint8Array, from: number): void {
    const text = bytes.subarray(from, this.#reader.pbf.pos);
    this.#shape = parseMatNewick(text, `${this.file}, Newick text`, this.team);
  }

  #mutationLists(fields: Fields, parts: readonly Part[]): void {
    this.#lists ??= new MutationLists(this.#expectedNodes, this.team);
    for (const lists of this.#production.run(decodeMutationLists, fields, parts)) {
      this.#lists.append(fields, lists);
    }
  }

  #samples(fields: Fields, parts: readonly Part[]): void {
    // Without our header before it, the field is another program's.
    if (!this.#extension) return;
    const { contigs, ambiguity } = this.#extension;
    const input = { ...fields, contigs: contigs.length };
    for (const samples of this.#production.run(decodeSamples, input, parts)) {
      ambiguity.append(samples);
    }
  }

  #extensionHeader(end: number): void {
    const reader = this.#reader;
    const contigs: string[] = [];
    let format = "";
    let version = 0;
    while (reader.next(end)) {
      const { field } = reader;
      if (field === EXTENSION_HEADER.format) format = this.#text(end);
      else if (field === EXTENSION_HEADER.version) version = reader.integer();
      else if (field === EXTENSION_HEADER.contigs) contigs.push(this.#text(end));
    }
    if (format !== EXTENSION_FORMAT) return;
    if (version !== EXTENSION_VERSION) {
      throw new InputError(
        `${this.file}: its ambiguity and contigs are stored in version ${version}, and this ` +
          `coppice reads ${EXTENSION_VERSION}. Use a later coppice.`,
      );
    }
    this.#extension = { contigs, ambiguity: new AmbiguityBuilder(this.#expectedNodes) };
  }

  #condensedNode(end: number): void {
    const reader = this.#reader;
    const samples: string[] = [];
    let name = "";
    while (reader.next(end)) {
      if (reader.field === CONDENSED.name) name = this.#text(end);
      else if (reader.field === CONDENSED.samples) samples.push(this.#text(end));
    }
    if (samples.length === 0 || this.#condensed.has(name)) {
      throw reader.damaged(`the condensed node ${quote(name)} is empty or repeated`);
    }
    this.#condensed.set(name, samples);
  }

  #metadata(end: number): void {
    const reader = this.#reader;
    const node = this.#metadataCount++;
    // Most nodes have no label, and get no list.
    let labels: string[] | undefined;
    let column = 0;
    while (reader.next(end)) {
      if (reader.field !== ITEMS) continue;
      const label = this.#text(end);
      if (label !== "") labels ??= Array(column).fill("");
      labels?.push(label);
      column++;
    }
    this.#labelColumns = Math.max(this.#labelColumns, column);
    if (labels) this.#labels.set(node, labels);
  }

  #text(limit: number): string {
    const from = this.#reader.skipContent(limit);
    return this.#texts.decode(from, this.#reader.pbf.pos);
  }
}
