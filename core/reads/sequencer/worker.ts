import { serve } from "../../runtime/threads/serve.ts";
import { buffersOf, generate } from "./generate.ts";

serve(generate, buffersOf);
