import { serve } from "../../runtime/threads/serve.ts";
import { generate } from "./generate.ts";

serve(generate);
