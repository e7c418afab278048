const EXIT_CODES = { SIGHUP: 129, SIGINT: 130, SIGTERM: 143 } as const;
type StopSignal = keyof typeof EXIT_CODES;

/** `npx` and `deno task` pass on the Ctrl-C that the terminal also sends, so it can come twice. */
const ECHO_MS = 1000;

const IGNORES_HANG_UP = startedIgnoringHangUp();

/**
 * Takes over Ctrl-C, SIGTERM and SIGHUP. The first one calls `finishEarly`, if there is one. Any
 * other exits, in a way that removes temporary files.
 */
export function handleSignals(finishEarly?: () => void): Disposable {
  const signals: StopSignal[] = Deno.build.os === "windows"
    ? ["SIGINT"]
    : ["SIGINT", "SIGTERM", "SIGHUP"];
  let firstAt: number | undefined;
  const listeners = signals.map((signal) => {
    const listener = (): void => {
      if (signal === "SIGHUP" && IGNORES_HANG_UP) return;
      // A terminal that closes may send SIGHUP more than once, and nobody is there to insist.
      const isSecond = signal !== "SIGHUP" && firstAt !== undefined &&
        performance.now() - firstAt > ECHO_MS;
      if (!finishEarly || isSecond) Deno.exit(EXIT_CODES[signal]);
      if (firstAt !== undefined) return;
      firstAt = performance.now();
      finishEarly();
    };
    Deno.addSignalListener(signal, listener);
    return [signal, listener] as const;
  });
  return {
    [Symbol.dispose](): void {
      for (const [signal, listener] of listeners) Deno.removeSignalListener(signal, listener);
    },
  };
}

/**
 * `nohup` has the process ignore SIGHUP, which Deno undoes at the first listener for any signal. So
 * this is asked before that. Only Linux tells, and only a process with all permissions.
 */
function startedIgnoringHangUp(): boolean {
  if (Deno.permissions.querySync({ name: "ffi" }).state !== "granted") return false;
  try {
    const [, lastDigit] = /^SigIgn:\s*\w*(\w)$/m.exec(Deno.readTextFileSync("/proc/self/status"))!;
    // SIGHUP is the mask's lowest bit.
    return parseInt(lastDigit, 16) % 2 === 1;
  } catch {
    return false;
  }
}
