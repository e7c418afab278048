import { serve } from "../../runtime/threads/worker_pool.ts";
import { parsimonyWorker } from "./worker_jobs.ts";

serve(parsimonyWorker());
