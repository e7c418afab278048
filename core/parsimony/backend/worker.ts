import { serve } from "../../runtime/threads/serve.ts";
import { parsimonyWorker, PASSES } from "./worker_jobs.ts";

serve(parsimonyWorker(), { passes: PASSES });
