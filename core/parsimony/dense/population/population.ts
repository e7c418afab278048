import type { Random } from "../../../runtime/random.ts";
import { suitableTemperature } from "../moves/annealing.ts";
import { SIDEWAYS_ROUNDS } from "../moves/quick_search.ts";
import type { Solved, Step } from "../moves/solver.ts";
import { BUILD, byScore, type ColumnSolver, DRIFT, fuseWith } from "./breeding.ts";

const GENERATIONS_PER_ITERATION = 4;
const POOL_SIZE = 12;
const MAX_WINNERS = 8;
/** A pool is given up after so many generations without a gain, and this share of those with. */
const MIN_PATIENCE = 2;
const PATIENCE_SHARE = 0.7;
/** The equally short trees that are kept from each pool, and in all. */
const TIES_PER_POOL = 3;
const MAX_TIES = 200;

/**
 * The deep search on dense data. A *pool* of good trees is bred by the ratchet, annealing and
 * fusing. It soon settles on one island, so a pool that has stopped gaining gives way to a new one,
 * and its best tree is fused with the winners of the earlier pools.
 */
export class Population {
  best: Solved;
  /** Some trees of the best score, from as many pools as have reached it. */
  ties: Int32Array[];
  /** Both from the lowest score up. No two of the pool have the same one. */
  #pool: Solved[];
  #winners: Solved[] = [];
  #generations = 0;
  #lastGain = 0;
  #tiesOfPool = 0;

  constructor(
    private readonly solver: ColumnSolver,
    private readonly random: Random,
    start: Solved,
  ) {
    this.best = start;
    this.ties = [start.back];
    this.#pool = [start];
  }

  async iterate(signal: AbortSignal): Promise<void> {
    for (let i = 0; i < GENERATIONS_PER_ITERATION && !signal.aborted; i++) {
      await this.#breed();
      const patience = Math.max(MIN_PATIENCE, this.#lastGain * PATIENCE_SHARE);
      if (this.#generations - this.#lastGain >= patience && !signal.aborted) {
        await this.#startNewPool();
      }
    }
  }

  /** The number of searches is fixed, so that the result does not depend on the threads. */
  async #breed(): Promise<void> {
    const pool = this.#pool;
    const fuse = fuseWith(pool);
    const anyMember = (): Int32Array => pool[this.random.below(pool.length)].back;
    const startTemperature = suitableTemperature(this.solver.columns, pool[0].score);
    const found = await Promise.all([
      this.solver.solve(undefined, [BUILD, DRIFT, { kind: "ratchet", times: 2 }, fuse, DRIFT]),
      this.solver.solve(anyMember(), [{ kind: "ratchet", times: 3 }, fuse, DRIFT]),
      this.solver.solve(anyMember(), [{ kind: "ratchet", times: 3 }, fuse, DRIFT]),
      this.solver.solve(anyMember(), [
        { kind: "anneal", startTemperature, sweeps: 10 },
        fuse,
        DRIFT,
      ]),
    ]);
    found.push(await this.solver.solve(pool[0].back, [fuseWith([...found, ...pool]), DRIFT]));
    for (const member of found) this.#note(member);

    // The sort is stable, so a newer tree takes the place of an older one of the same score.
    const all = byScore([...found, ...pool]);
    this.#pool = all.filter(({ score }, i) => score !== all[i - 1]?.score).slice(0, POOL_SIZE);
    this.#generations++;
    if (all[0].score < pool[0].score) this.#lastGain = this.#generations;
  }

  async #startNewPool(): Promise<void> {
    const [winner] = this.#pool;
    const steps: Step[] = [fuseWith([winner, ...this.#winners]), { kind: "drift", rounds: 2 }];
    const [first, ...fused] = await Promise.all([
      this.solver.solve(undefined, [BUILD, { kind: "drift", rounds: SIDEWAYS_ROUNDS }]),
      ...[winner, ...this.#winners.slice(0, 1)].map(({ back }) => this.solver.solve(back, steps)),
    ]);
    for (const member of fused) this.#note(member);
    this.#winners = byScore([...this.#winners, ...fused]).slice(0, MAX_WINNERS);
    this.#pool = [first];
    this.#generations = 0;
    this.#lastGain = 0;
    this.#tiesOfPool = 0;
  }

  #note(member: Solved): void {
    if (member.score < this.best.score) {
      this.best = member;
      this.ties = [];
      this.#tiesOfPool = 0;
    }
    const hasRoom = this.#tiesOfPool < TIES_PER_POOL && this.ties.length < MAX_TIES;
    if (member.score > this.best.score || !hasRoom) return;
    this.ties.push(member.back);
    this.#tiesOfPool++;
  }
}
