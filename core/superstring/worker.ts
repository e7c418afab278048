import { serve } from "../runtime/worker_pool.ts";
import { runJob } from "./jobs.ts";

serve(runJob);
