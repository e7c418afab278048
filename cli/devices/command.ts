import type { Command } from "commander";
import { BackendError, formatCount } from "../../core/runtime/errors.ts";
import { writeText } from "../../core/runtime/io/output.ts";
import manifest from "../../deno.json" with { type: "json" };
import { checkDevice, type DeviceReport } from "../../optimize.ts";
import { type CommonFlags, defineCommand } from "../shared/command.ts";
import { integer } from "../shared/options.ts";
import { Reporter } from "../shared/reporter.ts";

export function define(command: Command): void {
  command.description("List the WebGPU adapter, check its kernels against the CPU, and time both.");
  defineCommand(command, { examples: [""], options: addOptions, run });
}

function addOptions(command: Command): void {
  command.option("--size <n>", "multiplies the work (default: 20 on hardware, else 1)", integer(1));
}

async function run(flags: CommonFlags & { size?: number }): Promise<void> {
  const reporter = new Reporter(flags);
  const report = await checkDevice({
    ...flags,
    onProgress: ({ stage, done }) => reporter.progress(stage, done, done),
  });
  if (flags.json) {
    await reporter.summary(report, []);
  } else {
    reporter.note("");
    await writeText("-", describe(report).map((line) => `${line}\n`));
  }
  if (report.checks.some(({ agrees }) => agrees === false)) {
    throw new BackendError("this adapter gives wrong results. Use --backend cpu.");
  }
}

function describe({ threads, adapter, checks }: DeviceReport): string[] {
  const lines = [
    `coppice ${manifest.version}, Deno ${Deno.version.deno}, ${Deno.build.target}`,
    `CPU  ${threads} thread(s)`,
    `GPU  ${adapter?.description ?? "no WebGPU adapter"}`,
  ];
  for (const [name, value] of Object.entries(adapter?.limits ?? {})) {
    lines.push(`     ${name.padEnd(34)} ${formatCount(value)}`);
  }
  lines.push("", tableRow("kernel", "work", "CPU", "GPU", "results"));
  for (const { kernel, work, cpuSeconds, gpuSeconds, agrees } of checks) {
    const verdict = agrees ? "equal" : "DIFFER";
    lines.push(
      tableRow(
        kernel,
        work,
        milliseconds(cpuSeconds),
        milliseconds(gpuSeconds),
        adapter ? verdict : "",
      ),
    );
  }
  const { cpuSeconds, gpuSeconds } = checks.find(({ kernel }) => kernel === "searches")!;
  if (adapter?.software) {
    lines.push("", "A software adapter runs on the CPU. Its times say nothing about a GPU.");
  } else if (gpuSeconds !== undefined) {
    const times = (cpuSeconds / gpuSeconds).toPrecision(2);
    lines.push("", `On replicates, the GPU has ${times} times the speed of ${threads} thread(s).`);
  }
  return lines;
}

function tableRow(kernel: string, work: string, cpu: string, gpu: string, results: string): string {
  return `${kernel.padEnd(13)}${work.padEnd(28)}${cpu.padStart(10)}${gpu.padStart(11)}  ${results}`
    .trimEnd();
}

function milliseconds(seconds: number | undefined): string {
  return seconds === undefined ? "-" : `${formatCount(Math.round(seconds * 1000))} ms`;
}
