import { serve } from "../../runtime/threads/worker_pool.ts";
import { buffersOf, generate } from "./generate.ts";

serve(generate, buffersOf);
