/** Divides the process's wall time among named phases. */

const seconds = new Map<string, number>();
/** The phases that are under way. Where they nest or overlap, the latest one has the time. */
const open: { readonly name: string }[] = [];
let countedUpTo = 0;

/** Counts the time for a phase, until the result is disposed of. */
export function timePhase(name: string): Disposable {
  const phase = { name };
  count();
  open.push(phase);
  return {
    [Symbol.dispose](): void {
      count();
      open.splice(open.lastIndexOf(phase), 1);
    },
  };
}

/** The seconds of each phase so far, to the millisecond. They add up to the process's time. */
export function phaseSeconds(): Record<string, number> {
  count();
  return Object.fromEntries(
    Array.from(seconds, ([name, time]) => [name, Math.round(time * 1000) / 1000]),
  );
}

function count(): void {
  const now = performance.now() / 1000;
  const name = open.at(-1)?.name ?? (seconds.size === 0 ? "starting" : "other");
  seconds.set(name, (seconds.get(name) ?? 0) + now - countedUpTo);
  countedUpTo = now;
}
