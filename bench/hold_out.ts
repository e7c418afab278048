/**
 * Takes random samples out of a MAT, to be placed again:
 * `deno run -A bench/hold_out.ts COUNT INPUT REST STEM`. They go to STEM.maple, and their reference
 * to STEM.fa.
 */
import { keepSamples } from "../core/parsimony/model/keep_samples.ts";
import { writeText } from "../core/runtime/io/output.ts";
import { readTree, writeTree } from "../mod.ts";
import { mapleRecords } from "./maple_records.ts";

export async function holdOut(
  count: number,
  mat: string,
  rest: string,
  stem: string,
): Promise<void> {
  const whole = await readTree({ mat });
  const { reference, leaves, records } = mapleRecords(whole, count);
  const isNew = new Set(leaves.map((leaf) => whole.names[leaf]));
  await writeTree(keepSamples(whole, (sample) => !isNew.has(sample)), rest);
  await writeText(`${stem}.maple`, records);
  await writeText(`${stem}.fa`, [reference]);
}

if (import.meta.main) {
  const [count, mat, rest, stem] = Deno.args;
  await holdOut(Number(count), mat, rest, stem);
}
