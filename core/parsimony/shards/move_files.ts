import { completeShardSet, staleError } from "../../formats/shards/shard.ts";
import type { Division, SavedSearch } from "../search/search_state.ts";
import { type Proposal, unpackProposals } from "../sparse/moves/proposals.ts";
import {
  isOfEmptyRound,
  joinState,
  type MoveFile,
  type SavedStep,
  treeDigest,
} from "./round_files.ts";

/** Ends a search at the first round whose moves were not given. */
export class RoundNeeded extends Error {
  /** The search's columns are its own, and no longer change. Without one, the round is empty. */
  constructor(readonly search?: SavedSearch) {
    super("a round has no moves yet");
  }
}

/** The move files of one step of a divided search, checked and sorted by their rounds. */
export class MoveFiles {
  /** What the step before left, if it wrote the latest round in version 2. */
  readonly lastStep: SavedStep | undefined;
  /** The digests of all the rounds that there are files of. */
  readonly rounds: readonly string[];
  readonly #isFirstStep: boolean;
  readonly #latest: readonly MoveFile[];
  /** The files of version 1, by the digest of their round's tree. */
  readonly #byTree: ReadonlyMap<string, MoveFile[]>;

  /** `job` is the digest of this search's input and options. */
  constructor(given: readonly MoveFile[], job: string) {
    this.#isFirstStep = given.length === 0;
    const files = given.filter((file) => !isOfEmptyRound(file));
    const current = files.filter(({ carried }) => carried);
    const foreign = current.find(({ carried }) => carried!.fields.search !== job);
    if (foreign) throw staleError(foreign);
    const sets = [...Map.groupBy(current, ({ carried }) => carried!.fields.round)]
      .sort(([a], [b]) => a - b).map(([, set]) => completeShardSet(set));
    this.#latest = sets.pop() ?? [];
    this.lastStep = this.#latest.length > 0 ? joinState(this.#latest) : undefined;

    // The earlier rounds are not needed, but one of another history shows that files were mixed up.
    const earlier = this.lastStep?.earlierRounds ?? [];
    const stray = sets.find(([file]) => !earlier.includes(file.job));
    if (stray) throw staleError(stray[0]);
    this.#byTree = Map.groupBy(files.filter(({ carried }) => !carried), (file) => file.job);
    this.rounds = [...new Set([...earlier, ...files.map((file) => file.job)])];
  }

  /** Answers the rounds of one search. */
  divide(): Division & { unused(): MoveFile[]; wasAsked(): boolean } {
    const earlier = this.lastStep?.earlierRounds ?? [];
    const unused = new Map([...this.#byTree].filter(([digest]) => !earlier.includes(digest)));
    let wasAsked = false;
    let latest = this.#latest;
    const filesOf = (search: SavedSearch): readonly MoveFile[] => {
      if (latest.length > 0) return latest;
      const digest = this.#byTree.size > 0 ? treeDigest(search) : "";
      const files = this.#byTree.get(digest);
      if (!files) throw new RoundNeeded(search);
      unused.delete(digest);
      return completeShardSet(files);
    };
    return {
      saved: this.lastStep?.search,
      movesOf(search): Proposal[] {
        wasAsked = true;
        const files = filesOf(search);
        latest = [];
        return files.flatMap(({ packed }) => unpackProposals(packed));
      },
      // Callers may count on a first round, so they get one that has nothing to search.
      noteUndivided: (): void => {
        if (this.#isFirstStep) throw new RoundNeeded();
      },
      wasAsked: () => wasAsked,
      unused: () => [...latest, ...[...unused.values()].flat()],
    };
  }
}
