import { type DnaVisitor, readDna } from "../../formats/fasta/dna_reader.ts";
import { InputError, UsageError } from "../../runtime/errors.ts";
import { withInput } from "../../runtime/io/input.ts";
import { type DataSource, listOf, nameOf, trackReading } from "../../runtime/io/source.ts";
import { runPaced } from "../../runtime/threads/pacer.ts";
import { AhoCorasickTree, cutDepth } from "../graph/aho_corasick.ts";
import { INSIDE_UNITIG } from "../graph/successors.ts";
import { UnitigBuilder, type UnitigGraph } from "../graph/unitigs.ts";
import { type KmerOptions, type KmerSettings, resolveOptions } from "../options.ts";
import { type MaskedSuperstring, sequencesOf } from "../superstring.ts";
import { KmerCounter } from "./counter.ts";
import { type Job, openPool, type Pool } from "./jobs.ts";
import { type Kmers, widthOf } from "./kmers.ts";
import { MemoryBudget } from "./memory.ts";

const LEAVES_PER_JOB = 1 << 18;
const LETTERS_PER_PAUSE = 1 << 18;

/** A set of k-mers while it is collected, with the threads and the memory that it may use. */
export class KmerSet implements Disposable {
  readonly counter: KmerCounter;
  readonly budget: MemoryBudget;
  readonly #pool: Pool;
  #bytes = 0;

  constructor(private readonly settings: KmerSettings) {
    const { k, bothStrands, minCount, maxMemory, threads } = settings;
    this.#pool = openPool(threads);
    this.budget = new MemoryBudget(maxMemory, widthOf(k), bothStrands ? 2 : 1, minCount > 1);
    this.counter = new KmerCounter(settings, this.budget, this.#pool);
  }

  /** The k-mers of FASTA or FASTQ files. It is an error if there are none. */
  async read(sources: DataSource | readonly DataSource[]): Promise<Kmers> {
    const { counter, settings: { k, minCount, signal, onProgress } } = this;
    const list = listOf(sources);
    if (list.length === 0) throw new UsageError("give at least one FASTA or FASTQ file");
    const onBytes = trackReading("counting", list, (progress) => {
      this.#bytes = progress.bytes;
      onProgress?.(progress);
    });
    const visitor: DnaVisitor = {
      letters: (bytes, from, to) => counter.add(bytes, from, to),
      endRecord: () => counter.endSequence(),
      endChunk: () => counter.countIfDue(),
    };
    for (const source of list) {
      await withInput(source, "the sequences", (input) => readDna(input, visitor), {
        signal,
        onBytes,
      });
    }
    const kmers = await counter.finish();
    if (kmers.count > 0) return kmers;
    const place = list.length > 1 ? `the ${list.length} inputs` : nameOf(list[0], "the sequences");
    const problem = minCount > 1
      ? `no ${k}-mer occurs ${minCount} times`
      : `no sequence has ${k} of A, C, G and T in a row`;
    throw new InputError(`${place}: there is no k-mer, since ${problem}.`);
  }

  /** The k-mers of sequences in memory. */
  async take(sequences: Iterable<Uint8Array>): Promise<Kmers> {
    let since = 0;
    for (const letters of sequences) {
      this.counter.endSequence();
      for (let at = 0; at < letters.length; at += LETTERS_PER_PAUSE) {
        const end = Math.min(letters.length, at + LETTERS_PER_PAUSE);
        this.counter.add(letters, at, end);
        since += end - at;
        if (since < LETTERS_PER_PAUSE) continue;
        since = 0;
        await this.counter.countIfDue();
      }
    }
    return await this.counter.finish();
  }

  /** The tree of some k-mers, cut where the memory that is left allows. */
  treeOf(leaves: Kmers, kmers: number = leaves.count): AhoCorasickTree {
    return new AhoCorasickTree(leaves, cutDepth(leaves, this.treeBytes(kmers)));
  }

  /** What one Aho-Corasick tree may take: a part of the spare memory, since several can coexist. */
  treeBytes(kmers: number): number {
    return this.budget.spareBytes(kmers) / 4;
  }

  /** After `read`: finds all overlaps of k - 1, and joins the k-mers that do not branch. */
  async link(): Promise<UnitigGraph> {
    const { counter, settings: { k, bothStrands, signal, onProgress } } = this;
    const kmers = counter.kmers.count;
    onProgress?.({ stage: "linking", done: undefined, bytes: this.#bytes });
    const leaves = bothStrands ? await counter.addComplements() : counter.kmers;
    const links = counter.recycle(leaves.count);

    // Each job takes the (k-1)-mers with one prefix, which is just long enough to keep jobs small.
    let depth = 0;
    while (depth < k - 1 && leaves.count / 4 ** depth > LEAVES_PER_JOB) depth++;
    const jobs = Array.from({ length: 4 ** depth }, (_, i): Job => (
      { kind: "link", leaves, bothStrands, depth, prefix: i << (32 - 2 * depth), links }
    ));
    await Array.fromAsync(this.#pool.map(jobs, signal));
    signal?.throwIfAborted();

    // The rest runs on this thread. Only now is it known whether the unitigs will fit.
    this.#pool.close();
    this.budget.spareBytes(kmers, countUnitigs(links, bothStrands));
    const graph = await runPaced(
      new UnitigBuilder(this.treeOf(leaves, kmers), links, kmers, bothStrands).build(),
      signal,
    );
    onProgress?.({ stage: "searching", done: undefined, bytes: this.#bytes });
    return graph;
  }

  [Symbol.dispose](): void {
    this.#pool.close();
  }
}

function countUnitigs(links: Int32Array, bothStrands: boolean): number {
  let starts = 0;
  for (let leaf = 0; leaf < links.length; leaf++) if ((links[leaf] & INSIDE_UNITIG) === 0) starts++;
  return bothStrands ? starts / 2 : starts;
}

/** The distinct k-mers that a superstring's mask marks. */
export async function kmersOf(
  superstring: MaskedSuperstring,
  options: Omit<KmerOptions, "k">,
): Promise<Kmers> {
  using set = new KmerSet(
    resolveOptions({
      ...options,
      k: superstring.k,
      bothStrands: superstring.bothStrands,
      minCount: 1,
    }),
  );
  return await set.take(sequencesOf(superstring));
}
