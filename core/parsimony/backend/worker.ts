import { serve } from "../../runtime/threads/serve.ts";
import { SPARSE_PASSES } from "../sparse/passes.ts";
import { parsimonyWorker } from "./worker_jobs.ts";

serve(parsimonyWorker(), {
  passes: SPARSE_PASSES,
  loadFurtherPasses: async () => (await import("./file_passes.ts")).FILE_PASSES,
});
