import { serve } from "../../runtime/threads/serve.ts";
import { runJob } from "./jobs.ts";

serve(runJob, { transferList: (result) => "words" in result ? [result.words.buffer] : [] });
