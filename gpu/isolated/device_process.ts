/**
 * The program that holds the device for `auto`. When a driver reports a lost device, Deno panics,
 * and then only this process ends. It also ends once nobody reads its replies.
 */
import { setPriority } from "node:os";
import { causeOf } from "../../core/runtime/errors.ts";
import { openDevice } from "../device.ts";
import { GpuSearches } from "../searches/searches.ts";
import { SearchLayout, TOO_LARGE } from "../searches/state.ts";
import { decodeMessage, type DeviceReply, type DeviceRequest, encodeMessage } from "./messages.ts";

/** A niceness that leaves a busy core about nine tenths to others. */
const LOW_PRIORITY = 10;

async function* answer(request: DeviceRequest): AsyncGenerator<DeviceReply> {
  if (request.yieldsCpu) setPriority(LOW_PRIORITY);
  try {
    const { gpu, adapter } = await openDevice({ acceptsSoftware: false });
    using _ = gpu.usage.during("calls");
    const searches = new GpuSearches(gpu);
    const layout = new SearchLayout(request.patterns);
    if (!searches.fits(layout)) return yield { refusal: TOO_LARGE };
    for await (const cycle of searches.run(layout, request)) {
      yield { ...cycle, adapter, usage: gpu.usage.totals };
    }
  } catch (error) {
    yield { refusal: causeOf(error) };
  }
}

const request = decodeMessage<DeviceRequest>(await new Response(Deno.stdin.readable).text());
const replies = Deno.stdout.writable.getWriter();
for await (const reply of answer(request)) await replies.write(encodeMessage(reply));
