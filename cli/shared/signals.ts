const EXIT_CODES = { SIGINT: 130, SIGTERM: 143 } as const;
type StopSignal = keyof typeof EXIT_CODES;

/** `npx` and `deno task` pass on the Ctrl-C that the terminal also sends, so it can come twice. */
const ECHO_MS = 1000;

/**
 * Takes over Ctrl-C and SIGTERM. The first one calls `finishEarly`, if there is one. Any other
 * exits, in a way that removes temporary files.
 */
export function handleSignals(finishEarly?: () => void): Disposable {
  const signals: StopSignal[] = Deno.build.os === "windows" ? ["SIGINT"] : ["SIGINT", "SIGTERM"];
  let firstAt: number | undefined;
  const listeners = signals.map((signal) => {
    const listener = (): void => {
      const isSecond = firstAt !== undefined && performance.now() - firstAt > ECHO_MS;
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
