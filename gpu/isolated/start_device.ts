import { BackendError, causeOf } from "../../core/runtime/errors.ts";
import { LineCursor } from "../../core/runtime/io/lines.ts";
import { IS_DENO, isGranted } from "../../core/runtime/platform/host.ts";
import { decodeMessage, type DeviceReply, type DeviceRequest, encodeMessage } from "./messages.ts";

/** The program needs no file, and no dependency that a configuration would have to name. */
const FLAGS = [
  ...["run", "--quiet", "--no-config", "--no-lock", "--no-prompt"],
  ...["--allow-env=XDG_RUNTIME_DIR", "--allow-sys=setPriority"],
];

/** Searches that are under way on a device. Disposing of it ends them at once. */
export interface DeviceRun extends Disposable {
  readonly replies: AsyncIterable<DeviceReply>;
}

/** Starts a process of its own for the device. Throws a `BackendError` if that is not permitted. */
export function startDevice(request: DeviceRequest): DeviceRun {
  const child = spawn();
  const writer = child.stdin.getWriter();
  // If the process has ended, its replies say so.
  writer.write(encodeMessage(request)).then(() => writer.close()).catch(() => {});
  return {
    replies: repliesOf(child),
    [Symbol.dispose](): void {
      // A driver that hangs may keep even a killed process, and nothing must wait for that.
      child.unref();
      try {
        child.kill("SIGKILL");
      } catch {
        // It has ended already.
      }
    },
  };
}

function spawn(): Deno.ChildProcess {
  if (!IS_DENO) throw new BackendError("Node has no WebGPU");
  const command = Deno.execPath();
  if (Deno.build.standalone) throw new BackendError("a compiled program cannot isolate a GPU");
  if (!isGranted({ name: "run", command })) {
    throw new BackendError("a GPU would need a process of its own (--allow-run)");
  }
  const args = [...FLAGS, new URL("./device_process.ts", import.meta.url).href];
  try {
    return new Deno.Command(command, { args, stdin: "piped", stdout: "piped", stderr: "null" })
      .spawn();
  } catch (error) {
    throw new BackendError(`cannot start a process for the GPU: ${causeOf(error)}`);
  }
}

async function* repliesOf(child: Deno.ChildProcess): AsyncGenerator<DeviceReply> {
  const lines = new LineCursor({ name: "the GPU's process", chunks: child.stdout });
  while (await lines.fill() && !lines.isUnterminated) {
    while (lines.next()) {
      const line = new TextDecoder().decode(lines.bytes.subarray(lines.from, lines.to));
      // A driver may print lines of its own.
      if (line.startsWith('{"')) yield decodeMessage<DeviceReply>(line);
    }
  }
  if (!(await child.status).success) yield { refusal: "the GPU was lost, or its driver crashed" };
}
