import { serveStream } from "../../runtime/threads/stream_worker.ts";
import { mergeForCaller } from "./merge_on_threads.ts";

serveStream(mergeForCaller, ({ batch }) => batch ? [batch.buffer] : []);
