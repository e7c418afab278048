import assert from "node:assert/strict";
import { gzipSync } from "node:zlib";
import { randomBases } from "../../../bench/generate_gvcf.ts";
import { combineSuperstrings } from "../../../core/superstring/combine.ts";
import { packBases, widthOf } from "../../../core/superstring/count/kmers.ts";
import { AhoCorasickTree } from "../../../core/superstring/graph/aho_corasick.ts";
import { coverWithFewest } from "../../../core/superstring/mask/set_cover.ts";
import { MASKS } from "../../../core/superstring/options.ts";
import { superstringStats } from "../../../core/superstring/stats.ts";
import {
  computeSuperstring,
  optimizeMask,
  readSuperstring,
  verifySuperstring,
  writeSuperstring,
} from "../../../mod.ts";
import * as model from "../../reference/superstring.ts";
import {
  bytes,
  checkSeeds,
  drain,
  pick,
  range,
  shuffled,
  text,
  written,
} from "../../support/properties.ts";

const fasta = (sequences) => bytes(sequences.map((bases, i) => `>${i}\n${bases}\n`).join(""));

function packed(kmers, k) {
  const width = widthOf(k);
  const words = new Int32Array(width * kmers.length);
  kmers.forEach((kmer, i) =>
    packBases(Uint8Array.from(kmer, (base) => "ACGT".indexOf(base)), 0, k, words, i * width)
  );
  return { k, width, count: kmers.length, words };
}

/** Sequences made of repeats, homopolymers, palindromes, cycles and other letters. */
function awkward(random, k, most = 6) {
  const fresh = (length) => randomBases(length, random.seed());
  const parts = range(3).map(() => fresh(1 + random.below(k + 4)));
  const part = () => {
    const known = pick(random, parts);
    return pick(random, [
      known,
      known,
      model.complement(known),
      known + model.complement(known),
      known.repeat(2 + Math.ceil(k / known.length)),
      fresh(1).repeat(k + random.below(3)),
      "AT".repeat(k),
      fresh(random.below(2 * k)).toLowerCase(),
      "N",
    ]);
  };
  return [
    fresh(k),
    ...range(random.below(most)).map(() => range(1 + random.below(4)).map(part).join("")),
  ];
}

Deno.test("the superstring holds exactly the input's k-mers, under every option", () =>
  checkSeeds(500, async (random) => {
    const k = pick(random, [1, 2, 3, 4, 5, 6, 8, 9, 15, 16, 17, 31, 32, 33, 48, 64, 65, 126, 127]);
    const bothStrands = random.next() < 0.7;
    const sequences = awkward(random, k);
    const minCount = pick(random, [1, 1, 1, 2, 3]);
    const maxCount = pick(random, [undefined, undefined, undefined, minCount + random.below(3)]);
    const tooCommon = model.kmerSet(sequences, k, bothStrands, maxCount + 1 || Infinity);
    const set = model.kmerSet(sequences, k, bothStrands, minCount).difference(tooCommon);
    const options = {
      ...{
        k,
        bothStrands,
        minCount,
        maxCount,
        threads: 1,
        mask: pick(random, ["min-runs", "min-runs", "max-ones", "min-ones"]),
      },
      ...{
        runPenalty: pick(random, [undefined, 0, 3, 256]),
        extensionPenalty: pick(random, [1, 1, 2]),
        precision: pick(random, [undefined, undefined, 0, 4]),
      },
    };
    if (set.size === 0) {
      return await assert.rejects(
        computeSuperstring(fasta(sequences), options),
        /there is no k-mer/,
      );
    }
    const result = await computeSuperstring(fasta(sequences), options);
    const letters = text(result.letters);
    const marked = model.markedKmers(letters, k, bothStrands);
    assert.deepEqual(new Set(marked), set);
    assert.match(letters, new RegExp(`^[ACGTacgt]*[ACGT][acgt]{${k - 1}}$`));
    assert.deepEqual([result.kmers, result.runs], [set.size, model.countRuns(letters)]);
    assert.ok(result.lowerBound.length <= letters.length && result.lowerBound.runs <= result.runs);
    if (options.mask === "min-ones") assert.equal(marked.length, set.size);
    if (options.mask === "max-ones") {
      assert.equal(
        marked.length,
        model.kmersAlong(letters, k, bothStrands).filter((kmer) => set.has(kmer)).length,
      );
    }
  }));

Deno.test("on tiny sets, the penalty lies just above the optimum, and the bound below it", async () => {
  const excesses = [];
  await checkSeeds(250, async (random) => {
    const k = 2 + random.below(4);
    const bothStrands = random.next() < 0.5;
    const runPenalty = pick(random, [0, 1, 4, 20]);
    const sequences = range(4).map(() => randomBases(k + random.below(2), random.seed()));
    const { penalty, lowerBound } = await computeSuperstring(fasta(sequences), {
      k,
      bothStrands,
      runPenalty,
      threads: 1,
    });
    const best = model.optimum(
      model.kmerSet(sequences, k, bothStrands),
      bothStrands,
      1,
      runPenalty,
    );
    assert.ok(
      lowerBound.penalty <= best && best <= penalty,
      `${lowerBound.penalty}, ${best}, ${penalty}`,
    );
    excesses.push(penalty / best - 1);
  });
  assert.ok(excesses.reduce((a, b) => a + b) / excesses.length < 0.02);
});

Deno.test("at every cut, the tree has the automaton's nodes, intervals and failure paths", () =>
  checkSeeds(40, (random) => {
    const k = pick(random, [1, 3, 5, 8, 17, 33]);
    const sequences = awkward(random, k, 3);
    const leaves = [...model.kmerSet(sequences, k, false)].sort();
    const others = [...model.kmerSet([...sequences, randomBases(k + 20, 1)], k, false)];
    const [kmers, queries] = [leaves, others].map((list) => packed(list, k));
    const trees = [0, 1, 3, 5].map((cut) => new AhoCorasickTree(kmers, Math.min(cut, k)));
    for (const i of range(25).map(() => random.below(queries.count))) {
      for (const depth of range(k + 1)) {
        const prefix = others[i].slice(0, depth);
        const at = i * queries.width;
        const expected = model.failurePath(leaves, prefix);
        const interval = (
          node,
        ) => [
          leaves.findIndex((leaf) => leaf.startsWith(node)),
          leaves.findLastIndex((leaf) => leaf.startsWith(node)) + 1,
        ];
        for (const tree of trees) {
          assert.deepEqual(
            tree.find(queries.words, at, depth) ? [tree.from, tree.to] : [-1, 0],
            interval(prefix),
          );
          let reached = depth;
          for (const next of expected) {
            reached = tree.fail(queries.words, at, depth, reached);
            assert.equal(reached, next);
            assert.deepEqual([tree.from, tree.to], interval(prefix.slice(depth - next)));
          }
        }
      }
    }
  }));

Deno.test("threads, memory, batches and the input's form change nothing", async () => {
  const genome = randomBases(300_000, 1);
  const copies = range(5).map((i) =>
    genome.replaceAll("ACGTAC", "ACGTAC".replace("G", "ACGTN"[i]))
  );
  const options = { k: 21, minCount: 2 };
  const expected = await computeSuperstring(fasta(copies), { ...options, threads: 1 });
  const fastq = copies.slice(2).map((bases) =>
    `@r\r\n${bases.toLowerCase()}\r\n+\r\n${"@".repeat(bases.length)}\r\n`
  ).join("");
  const wrapped = fasta(copies.slice(0, 2).map((bases) => bases.replace(/.{61}/g, "$&\n")));
  const other = await computeSuperstring([new Uint8Array(gzipSync(wrapped)), bytes(fastq)], {
    ...options,
    threads: 3,
    maxMemory: 12e6,
  });
  assert.equal(text(other.letters), text(expected.letters));
  assert.equal(expected.kmers, model.kmerSet(copies, 21, true, 2).size);
});

Deno.test("the mask of fewest runs is the fewest of any, and keeps the set", () =>
  checkSeeds(200, async (random) => {
    const k = 2 + random.below(2);
    const bothStrands = random.next() < 0.5;
    const bases = randomBases(10 + random.below(22), random.seed());
    const letters = [...bases].map((base, i) =>
      i === 0 || (i <= bases.length - k && random.next() < 0.25) ? base : base.toLowerCase()
    ).join("");
    const set = new Set(model.markedKmers(letters, k, bothStrands));
    const masked = text(
      (await optimizeMask({ letters: bytes(letters), k, bothStrands }, "min-runs", { threads: 1 }))
        .letters,
    );
    assert.deepEqual([masked.toUpperCase(), new Set(model.markedKmers(masked, k, bothStrands))], [
      bases,
      set,
    ]);
    const runs = model.kmersAlong(bases, k, bothStrands).map((kmer) => set.has(kmer) ? kmer : "|")
      .join().split("|")
      .map((run) => run.split(",").filter(Boolean)).filter((run) => run.length > 0);
    const covers = range(2 ** runs.length).map((bits) => runs.filter((_, i) => (bits >> i) & 1))
      .filter((kept) => new Set(kept.flat()).size === set.size);
    assert.equal(model.countRuns(masked), Math.min(...covers.map((kept) => kept.length)));
  }));

Deno.test("a cover of many tied sets is whole, and has no needless set", () =>
  checkSeeds(30, (random) => {
    const items = Int32Array.from({ length: 300 }, () => random.below(40));
    const bounds = Int32Array.from(range(200), (i) => 3 * ((i + 1) >> 1));
    const kept = [...coverWithFewest(items, bounds, 40)].flatMap((isKept, set) =>
      isKept ? [[...items.subarray(3 * set, 3 * set + 3)]] : []
    );
    assert.deepEqual(new Set(kept.flat()), new Set(items));
    for (const i of range(kept.length)) {
      assert.ok(new Set(kept.toSpliced(i, 1).flat()).size < new Set(items).size);
    }
  }));

Deno.test("verify names what is missing and what is extra", async () => {
  const result = await verifySuperstring(
    { letters: bytes("ACgGggg"), k: 3, bothStrands: false },
    fasta(["ACGGT"]),
  );
  assert.deepEqual(result, {
    kmers: 3,
    missing: { count: 1, examples: ["GGT"] },
    extra: { count: 1, examples: ["GGG"] },
  });
});

Deno.test("a file keeps its k and strands, whatever its dataset is called", async () => {
  const superstring = { letters: bytes("ACgTacg"), k: 3, bothStrands: false };
  const file = await drain(
    writeSuperstring(superstring, { dataset: "a' k=9\n>b", mask: "max-ones" }),
  );
  assert.equal(
    text(file),
    ">maskedsuperstring dataset='a%27 k%3d9%0a>b' k=3 alg=coppice mask=max-one mode=unidirectional\nACgTacg\n",
  );
  assert.deepEqual(await readSuperstring(file), superstring);
  assert.equal((await readSuperstring(bytes(">x\r\nACgT\r\nacg"))).k, 4);
  for (
    const [source, message, options] of [
      [file, /the header says k=3/, { k: 4 }],
      [file.subarray(0, -3), /Is the file truncated/],
      [bytes(">a\nACg\n>b\nACg"), /one record/],
      [bytes(">a\nANg"), /line 2: "N" cannot be in a superstring/],
    ]
  ) await assert.rejects(readSuperstring(source, options), { name: "InputError", message });
});

Deno.test("bad input gets a clear error", async () => {
  const genome = fasta([randomBases(3e6, 1)]);
  for (
    const [source, options, message] of [
      [
        new Uint8Array(gzipSync(genome.subarray(0, 1e5))).subarray(0, 9000),
        {},
        /truncated or damaged/,
      ],
      [fasta(["ACGTNACGT"]), {}, /there is no k-mer, since no sequence has 31/],
      [fasta(["MKVLAAGIVGLLLAQPSFAEETQKLEWTPEQ"]), {}, /looks like protein/],
      [bytes("@r\nACGT\n+\nII"), {}, /line 1: the file ends within this read/],
      [bytes("@HD\tVN:1.6\n@SQ\tSN:a\n"), {}, /SAM file/],
      [genome, { k: 128 }, /k is 128, and must be a whole number from 1 to 127/],
      [
        genome,
        { maxMemory: 2 ** 20 },
        /2,999,970 distinct k-mers, which need \d+ MiB, and the limit is 1.0 MiB/,
      ],
      [genome, { signal: AbortSignal.abort() }, /aborted/],
    ]
  ) await assert.rejects(computeSuperstring(source, { k: 31, ...options }), { message });
});

const SMALL_AND_LARGE_K = [1, 2, 3, 4, 6, 9, 16, 17, 22, 31, 33, 64];
const setOf = ({ letters, k, bothStrands }) =>
  new Set(model.markedKmers(text(letters), k, bothStrands));

Deno.test("set operations, verify and stats equal the model's", () =>
  checkSeeds(80, async (random) => {
    const options = {
      k: pick(random, SMALL_AND_LARGE_K),
      bothStrands: random.next() < 0.7,
      threads: 1,
    };
    const pool = awkward(random, options.k, 12);
    const inputs = range(2 + random.below(2)).map(
      () => [
        pick(random, [pool[0], randomBases(options.k, 5)]),
        ...pool.filter(() => random.next() < 0.6),
      ],
    );
    const sets = inputs.map((sequences) =>
      model.kmerSet(sequences, options.k, options.bothStrands)
    );
    const superstrings = await Array.fromAsync(
      inputs,
      (sequences) =>
        computeSuperstring(fasta(sequences), { ...options, mask: pick(random, MASKS) }),
    );
    const files = await Array.fromAsync(
      superstrings,
      (superstring) => drain(writeSuperstring(superstring)),
    );
    for (
      const [operation, method] of [["union", "union"], ["intersect", "intersection"], [
        "subtract",
        "difference",
      ]]
    ) {
      const expected = sets.reduce((a, b) => a[method](b));
      const result = await combineSuperstrings(operation, files, { threads: 1 });
      const stored = await readSuperstring(await drain(writeSuperstring(result)));
      assert.deepEqual([setOf(stored), result.kmers, (await superstringStats(stored)).kmers], [
        expected,
        expected.size,
        expected.size,
      ]);
    }
    assert.deepEqual(
      setOf(await computeSuperstring([files[0], fasta(inputs[1])], options)),
      sets[0].union(sets[1]),
    );
    const { kmers, missing, extra } = await verifySuperstring(superstrings[0], fasta(inputs[1]));
    assert.deepEqual([kmers, missing.count, extra.count], [
      sets[1].size,
      sets[1].difference(sets[0]).size,
      sets[0].difference(sets[1]).size,
    ]);
    assert.ok(missing.examples.every((kmer) => sets[1].has(kmer) && !sets[0].has(kmer)));
  }));

Deno.test("sequences that are not counted again keep their k-mers, even if some repeat", () =>
  checkSeeds(300, async (random) => {
    const options = {
      k: pick(random, SMALL_AND_LARGE_K),
      bothStrands: random.next() < 0.7,
      threads: 1,
    };
    const sequences = awkward(random, options.k);
    const counted = await computeSuperstring(fasta(sequences), { ...options, mask: "min-ones" });
    const simplitigs = await written((stream) =>
      writeSuperstring(counted, stream, { format: "sequences" })
    );
    const result = await computeSuperstring(bytes(simplitigs), { ...options, simplitigs: true });
    assert.deepEqual([setOf(result), result.kmers, result.lowerBound.length], [
      setOf(counted),
      counted.kmers,
      counted.lowerBound.length,
    ]);
    assert.deepEqual(
      setOf(await computeSuperstring(fasta(sequences), { ...options, simplitigs: true })),
      setOf(counted),
    );
  }));

Deno.test("unitigs and cycles that cross many tables are glued alike, however the input is cut", () =>
  checkSeeds(8, async (random) => {
    const options = {
      k: pick(random, [8, 11, 20, 31, 40]),
      bothStrands: random.next() < 0.7,
      threads: 1,
    };
    const { k, bothStrands } = options;
    const circles = range(3).map(() => randomBases(9000, random.seed())).map((bases) =>
      bases + bases.slice(0, k - 1)
    );
    const sequences = [
      ...circles,
      circles[0].slice(500, 900) + randomBases(9000, 1),
      ...awkward(random, k),
    ];
    const pieces = shuffled(
      random,
      sequences.flatMap((bases) =>
        range(Math.ceil(bases.length / 50)).map((i) => bases.slice(50 * i, 50 * i + 49 + k))
      ),
    );
    const whole = await computeSuperstring(fasta(sequences), options);
    assert.deepEqual(setOf(whole), model.kmerSet(sequences, k, bothStrands));
    assert.equal(
      text((await computeSuperstring(fasta([...pieces, ...pieces]), options)).letters),
      text(whole.letters),
    );
  }));

Deno.test("GFA gives its segments, and an empty file among others a warning", async () => {
  const kinds = [];
  const options = { k: 4, bothStrands: false, onWarn: ({ kind }) => kinds.push(kind) };
  const files = [
    "H\tVN:Z:1.0\nS\ta\tACGTT\tLN:i:5\nL\ta\t+\tb\t+\t3M\n",
    "",
    "S\tb\t4\tGTTC\r\nL\ta\t+\tb\t-\t0M\n",
  ];
  assert.deepEqual(
    setOf(await computeSuperstring(files.map(bytes), options)),
    new Set(["ACGT", "CGTT", "GTTC"]),
  );
  assert.deepEqual(kinds, ["emptyInput", "linksNotFollowed"]);
  await assert.rejects(
    computeSuperstring(bytes("S\ta\t*\n"), options),
    /line 1: this segment has no sequence/,
  );
});
