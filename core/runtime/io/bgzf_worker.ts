import { serve } from "../threads/serve.ts";
import { runBgzfJob } from "./bgzf_codec.ts";

/** A small result may lie in a buffer that Node's API shares among several. */
const MIN_TRANSFER_SIZE = 1 << 16;

serve(runBgzfJob, {
  transferList: (result) =>
    typeof result === "string" || result.length < MIN_TRANSFER_SIZE ? [] : [result.buffer],
});
