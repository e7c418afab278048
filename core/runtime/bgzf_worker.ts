import { runBgzfJob } from "./bgzf.ts";
import { serve } from "./worker_pool.ts";

/** A small result may lie in a buffer that Node's API shares among several. */
const LEAST_TO_MOVE = 1 << 16;

serve(
  runBgzfJob,
  (result) => typeof result === "string" || result.length < LEAST_TO_MOVE ? [] : [result.buffer],
);
