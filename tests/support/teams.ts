import { equalParts } from "../../core/runtime/threads/team.ts";

/** One thread that takes many small parts in a random order, as if each were another's. */
export function shufflingTeam(count, random) {
  return {
    threads: count,
    divide: (size) => equalParts(size, Math.max(1, Math.min(size, count))),
    run(pass, input, parts) {
      const order = [...parts];
      random.shuffle(order);
      for (const part of order) pass(input, [part]);
    },
  };
}
