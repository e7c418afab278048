import { serve } from "../runtime/worker_pool.ts";
import { buffersOf, generate } from "./generate.ts";

serve(generate, buffersOf);
