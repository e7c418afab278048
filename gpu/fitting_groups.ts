/** Divides items, in order, into groups whose shares add up to 1 at most, or that are one item. */
export function* fittingGroups<T>(items: readonly T[], share: (item: T) => number): Generator<T[]> {
  let group: T[] = [];
  let total = 0;
  for (const item of items) {
    if (group.length > 0 && total + share(item) > 1) {
      yield group;
      group = [];
      total = 0;
    }
    group.push(item);
    total += share(item);
  }
  if (group.length > 0) yield group;
}
