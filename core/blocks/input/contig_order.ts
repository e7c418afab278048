import { Heap } from "../../runtime/collections/heap.ts";
import { lineError, quote } from "../../runtime/errors.ts";

/** A contig as one file declares it, or first uses it. */
export interface ContigLine {
  readonly id: string;
  readonly length: number | undefined;
  readonly line: number;
}

export interface ContigList {
  readonly file: string;
  readonly contigs: readonly ContigLine[];
}

/**
 * One order that agrees with each list. Of contigs that no list relates, the first met is first.
 */
export function mergeContigOrders(lists: readonly ContigList[]): string[] {
  checkLengths(lists);
  const order = sortTopologically(lists);
  if (order) return order;

  // For the message, find the first list that contradicts those before it, and where it does.
  const count = lists.findIndex((_, i) => !sortTopologically(lists.slice(0, i + 1)));
  const earlier = new Map(
    sortTopologically(lists.slice(0, count))!.map((id, place) => [id, place]),
  );
  const { file, contigs } = lists[count];
  const known = contigs.filter(({ id }) => earlier.has(id));
  const at = known.findIndex(({ id }, i) =>
    i > 0 && earlier.get(id)! < earlier.get(known[i - 1].id)!
  );
  const earlierFiles = count > 1 ? `${lists[0].file} or another earlier file` : lists[0].file;
  const problem = `${quote(known[at].id)} comes after ${quote(known[at - 1].id)} here, ` +
    `but before it in ${earlierFiles}. All files need one order of contigs.`;
  throw lineError(file, known[at].line, problem);
}

function checkLengths(lists: readonly ContigList[]): void {
  const first = new Map<string, [length: number, file: string]>();
  for (const { file, contigs } of lists) {
    for (const { id, length, line } of contigs) {
      if (length === undefined) continue;
      const [known, where] = first.get(id) ?? [length, file];
      first.set(id, [known, where]);
      if (known === length) continue;
      const problem = `${quote(id)} has ${length} bases here, but ${known} in ${where}.`;
      throw lineError(file, line, `${problem} Is this the same assembly?`);
    }
  }
}

/** Kahn's algorithm. Undefined if the lists contradict one another. */
function sortTopologically(lists: readonly ContigList[]): string[] | undefined {
  const names = [...new Set(lists.flatMap(({ contigs }) => contigs.map(({ id }) => id)))];
  const numbers = new Map(names.map((id, i) => [id, i]));
  const after = names.map((): number[] => []);
  const waiting = new Int32Array(names.length);
  for (const { contigs } of lists) {
    const ids = [...new Set(contigs.map(({ id }) => numbers.get(id)!))];
    for (let i = 1; i < ids.length; i++) {
      after[ids[i - 1]].push(ids[i]);
      waiting[ids[i]]++;
    }
  }
  const free = new Heap((a, b) => a < b);
  const order: string[] = [];
  for (let id = 0; id < names.length; id++) if (waiting[id] === 0) free.push(id);
  while (free.size > 0) {
    const id = free.pop();
    order.push(names[id]);
    for (const next of after[id]) if (--waiting[next] === 0) free.push(next);
  }
  return order.length === names.length ? order : undefined;
}
