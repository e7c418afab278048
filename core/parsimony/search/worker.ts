import { serve } from "../../runtime/worker_pool.ts";
import { searchWorker } from "./searcher.ts";

serve(searchWorker());
