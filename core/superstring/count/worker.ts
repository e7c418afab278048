import { serve } from "../../runtime/threads/worker_pool.ts";
import { runJob } from "./jobs.ts";

serve(runJob);
