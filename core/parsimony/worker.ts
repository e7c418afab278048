import { serve } from "../runtime/worker_pool.ts";
import { parsimonyWorker } from "./worker_jobs.ts";

serve(parsimonyWorker());
