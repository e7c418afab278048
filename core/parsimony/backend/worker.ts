import { serve } from "../../runtime/threads/serve.ts";
import { parsimonyWorker } from "./worker_jobs.ts";

serve(parsimonyWorker());
