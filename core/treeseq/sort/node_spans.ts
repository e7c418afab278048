/** The layout of `spans`, which the `EdgeSurvey` makes and the `Ancestry` then takes over. */

// A node is three numbers in `spans`: where its segments start in the store, where they end, and
// how many of its edges to parents are still to come.
export const SPAN = 3;
export const END = 1;
export const EDGES_LEFT = 2;
