/** A worker's side of a `WorkerPool`, and the messages between the two. */
import { causeOf } from "../errors.ts";
import { type Message, parentThread } from "../platform/threads.ts";
import { Activity } from "./activity.ts";
import { Claims, NO_JOB, NOT_YET } from "./claims.ts";
import { COLUMN_PASSES } from "./columns.ts";
import { joinPass, type Pass, type PassRequest } from "./team.ts";

/** Results are sent together, as often as this. */
const REPLY_MS = 20;

/** Does a job in steps. Between two of them it can be paused, or left unfinished. */
export type Work<Job, Result> = (job: Job) => Generator<void, Result>;

export type Outcome<Result> = { result: Result } | { failure: string } | { cancelled: true };

export interface Request<Job> {
  readonly id: number;
  readonly jobs: readonly Job[];
  /** The shared memory of the jobs' `Claims`. Without it there is one job, for this worker. */
  readonly claims?: Int32Array;
  /** The shared memory of the pool's `Activity`. */
  readonly activity: Int32Array;
  /** In shared memory, how many replies this worker has sent. */
  readonly sent: Int32Array;
}

export interface Reply<Result> {
  readonly id: number;
  readonly outcomes: [job: number, Outcome<Result>][];
}

type PassMessage = PassRequest & Pick<Request<never>, "activity">;

export interface ServeOptions<Result> {
  /** Names a result's buffers to move, not copy. */
  readonly transferList?: (result: Result) => ArrayBufferLike[];
  /** What the pool's team may ask for. */
  readonly passes?: readonly Pass<never>[];
  /** The rest of that list, which is loaded when one of its passes is first asked for. */
  readonly loadFurtherPasses?: () => Promise<readonly Pass<never>[]>;
}

/** Answers a `WorkerPool` from inside a worker. */
export function serve<Job, Result>(
  work: Work<Job, Result>,
  { transferList = () => [], passes: ownPasses = [], loadFurtherPasses }: ServeOptions<Result> = {},
): void {
  const scope = parentThread();
  const passes = [...COLUMN_PASSES, ...ownPasses];
  const reply = (request: Request<Job>, activity: Activity): void => {
    for (const outcomes of answer(request, work, activity)) {
      if (outcomes.length === 0) continue;
      const moved = outcomes.flatMap(([, outcome]) =>
        "result" in outcome ? transferList(outcome.result) : []
      );
      scope.postMessage({ id: request.id, outcomes }, moved as ArrayBuffer[]);
      Atomics.add(request.sent, 0, 1);
    }
  };
  let loading: Promise<number> | undefined;
  scope.onmessage = async (
    { data: request }: Message<Request<Job> | PassMessage>,
  ): Promise<void> => {
    // No thread waits for one that has taken no part, so this may come late.
    if ("pass" in request && request.pass >= passes.length) {
      await (loading ??= loadFurtherPasses!().then((further) => passes.push(...further)));
    }
    const activity = new Activity(request.activity);
    activity.begin();
    if ("pass" in request) joinPass(passes[request.pass], request);
    else reply(request, activity);
    activity.end();
  };
}

/** Does all the jobs that this thread can get, and gives their outcomes a few at a time. */
function* answer<Job, Result>(
  { jobs, claims: shared }: Request<Job>,
  work: Work<Job, Result>,
  activity: Activity,
): Generator<Reply<Result>["outcomes"]> {
  if (!shared) return yield [[0, run(work, jobs[0])]];
  const claims = new Claims(jobs.length, shared);
  const outcomes: Reply<Result>["outcomes"] = [];
  let repliedAt = performance.now();
  for (let job = claims.take(); job !== NO_JOB; job = claims.take()) {
    if (job === NOT_YET) {
      yield outcomes.splice(0);
      activity.end();
      claims.waitForRoom();
      activity.begin();
      continue;
    }
    outcomes.push([job, run(work, jobs[job], claims)]);
    if (performance.now() - repliedAt < REPLY_MS) continue;
    yield outcomes.splice(0);
    repliedAt = performance.now();
  }
  yield outcomes;
}

function run<Job, Result>(work: Work<Job, Result>, job: Job, claims?: Claims): Outcome<Result> {
  try {
    for (const steps = work(job); !claims?.isCancelled;) {
      const step = steps.next();
      if (step.done) return { result: step.value };
    }
    return { cancelled: true };
  } catch (error) {
    return { failure: causeOf(error) };
  }
}
