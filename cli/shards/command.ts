import type { Command } from "commander";
import { joinParts, longestContigOf } from "../../core/blocks/output/join_parts.ts";
import { wholeJob } from "../../core/formats/shards/label.ts";
import type { Shard } from "../../core/formats/shards/shard.ts";
import type { Scorer } from "../../core/parsimony/backend/backend.ts";
import { encodeTree } from "../../core/parsimony/io/write_tree.ts";
import { readRound, searchShard } from "../../core/parsimony/shards/rounds.ts";
import { bootstrapShard, joinSupport } from "../../core/parsimony/shards/support.ts";
import { UsageError } from "../../core/runtime/errors.ts";
import { BgzfCodec } from "../../core/runtime/io/bgzf.ts";
import { isGzipPath, writeOutputs } from "../../core/runtime/io/output.ts";
import { openSeekable, readSome } from "../../core/runtime/io/seekable.ts";
import { threadCount } from "../../core/runtime/threads/worker_pool.ts";
import { openBackend } from "../../optimize.ts";
import { writeRows } from "../blocks/fuse.ts";
import { addSubcommand, type CommonFlags, once, shard, wholeNumber } from "../shared/options.ts";
import { checkOutputs } from "../shared/output_paths.ts";
import { elapsedSeconds, formatCount, Reporter } from "../shared/reporter.ts";
import {
  addTreeInputs,
  backendOption,
  openTreeJob,
  type TreeFlags,
  type TreeJob,
} from "../shared/tree_inputs.ts";

interface Flags extends CommonFlags {
  output: string;
  shard: Shard;
}

const COPY_SIZE = 1 << 20;

export function define(parent: Command): void {
  parent.description("The steps that divide a job among processes, and join their results.");
  const output = (command: Command, what: string): Command =>
    command.optionsGroup("Output:").requiredOption("-o, --output <file>", what, once);
  const addShard = (command: Command, what: string): Command =>
    command.optionsGroup("Work:").requiredOption(
      "--shard <i/n>",
      `do part i of n of the ${what}`,
      shard,
    ).addOption(backendOption());

  addSubcommand(parent, "join", 'join the shards of "reads simulate" or "blocks fuse"', join, [
    "1.fq 2.fq -o reads.fq",
  ], (command) => {
    output(
      command.argument("<shard...>", "all of one job's, in any order"),
      "the whole job's file",
    );
  });
  addSubcommand(parent, "search", 'find moves for a round of "optimize --next-round"', search, [
    "1.round --shard 1/2 -o 1.1.moves",
  ], (command) => {
    output(addShard(command.argument("<round>", "the round's file"), "sources"), "the move file");
  });
  addSubcommand(parent, "bootstrap", "run some of a tree's bootstrap replicates", bootstrap, [
    "-i tree.pb --replicates 10 --shard 1/2 -o 1.support",
  ], (command) => {
    addTreeInputs(command);
    output(
      addShard(command, "replicates").requiredOption(
        "--replicates <n>",
        "of all shards together",
        wholeNumber(1),
      ),
      "the counts",
    );
  });
  addSubcommand(parent, "support", "put the replicates' support values on the tree", support, [
    "-i tree.pb 1.support 2.support -o tree.nwk",
  ], (command) => {
    addTreeInputs(command.argument("<counts...>", 'all files of "shards bootstrap"'));
    output(command, "the tree, as Newick");
  });
}

async function join(paths: string[], flags: Flags): Promise<void> {
  const { output } = flags;
  await checkOutputs([output], { json: flags.json, inputs: paths });
  const shards = await wholeJob(paths), names = shards.map(({ name }) => name), [{ kind }] = shards;
  if (kind === "group") {
    throw new UsageError('these are groups of samples: merge them with "blocks fuse"');
  }
  if (kind === "region") {
    using codec = new BgzfCodec(threadCount(flags.threads));
    const contigs: string[] = [], longestContig = await longestContigOf(names[0]);
    await writeRows(
      output,
      { codec, contigs, longestContig },
      (sink) => joinParts(names, sink, contigs, { codec }),
    );
  } else {
    if (output !== "-" && isGzipPath(output) !== isGzipPath(names[0])) {
      throw new UsageError("the output must be compressed if the shards are, and only then");
    }
    await writeOutputs([{ path: output, chunks: contentsOf(names), isEncoded: true }]);
  }
  await new Reporter(flags).summary({ shards: names.length, seconds: elapsedSeconds() }, [[
    "shards",
    formatCount(names.length),
  ]]);
}

function* contentsOf(paths: readonly string[]): Generator<Uint8Array> {
  for (const path of paths) {
    using file = openSeekable(path)!;
    for (let at = 0; at < file.size; at += COPY_SIZE) yield readSome(file, at, COPY_SIZE);
  }
}

async function search(path: string, flags: Flags & Pick<TreeFlags, "backend">): Promise<void> {
  const reporter = new Reporter(flags);
  await checkOutputs([flags.output], { json: flags.json, inputs: [path] });
  const round = await readRound(path),
    backend = await openBackend(flags.backend, { threads: flags.threads });
  try {
    const { file, moves } = await searchShard(
      round,
      flags.shard,
      backend as Scorer,
      (done) => reporter.progress("searching", done),
    );
    await writeOutputs([{ path: flags.output, chunks: file }]);
    await reporter.summary({ moves, backend: backend.name, seconds: elapsedSeconds() }, [[
      "moves",
      formatCount(moves),
    ], ["backend", backend.name]]);
  } finally {
    backend.close();
  }
}

async function bootstrap(flags: Flags & TreeFlags & { replicates: number }): Promise<void> {
  const reporter = new Reporter(flags);
  using job = await openOneTree(flags, [], reporter);
  const { file, replicates } = await bootstrapShard(job.trees[0], flags.replicates, flags.shard, {
    backend: job.backend,
    seed: flags.seed,
  });
  await writeOutputs([{ path: flags.output, chunks: file }]);
  await job.summarize({ replicates }, [["replicates", formatCount(replicates)]]);
}

async function support(paths: string[], flags: Flags & TreeFlags): Promise<void> {
  using job = await openOneTree({ ...flags, backend: "cpu" }, paths, new Reporter(flags));
  const { tree, replicates } = await joinSupport(job.trees[0], paths);
  await writeOutputs([{ path: flags.output, chunks: encodeTree(tree, "newick") }]);
  await job.summarize({ replicates }, [[
    "support",
    `from ${formatCount(replicates)} bootstrap replicates`,
  ]]);
}

async function openOneTree(
  flags: Flags & TreeFlags,
  others: string[],
  reporter: Reporter,
): Promise<TreeJob> {
  const tree = flags.loadMutationAnnotatedTree ?? flags.tree;
  if (!tree) throw new UsageError("give the tree: a MAT (-i) or Newick (-t)");
  const job = await openTreeJob(flags, { others: [flags.output], inputs: others }, reporter);
  if (job.trees.length === 1) return job;
  job[Symbol.dispose]();
  throw new UsageError(`give one tree; ${tree} has ${job.trees.length}`);
}
