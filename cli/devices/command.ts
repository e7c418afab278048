import type { Command } from "commander";
import { CpuScorer } from "../../core/parsimony/backend/cpu_scorer.ts";
import { BackendError } from "../../core/runtime/errors.ts";
import { encodeText, writeOutputs } from "../../core/runtime/io/output.ts";
import { describeAdapter, findAdapter, Gpu } from "../../gpu/device.ts";
import { GpuScorer } from "../../gpu/gpu_scorer.ts";
import { checkKernels, type KernelCheck } from "../../gpu/self_check.ts";
import { addCommonOptions, type CommonFlags, wholeNumber } from "../shared/options.ts";
import { formatCount, Reporter } from "../shared/reporter.ts";

const LIMITS = [
  "maxBufferSize",
  "maxStorageBufferBindingSize",
  "maxStorageBuffersPerShaderStage",
  "maxComputeWorkgroupsPerDimension",
  "maxComputeInvocationsPerWorkgroup",
] as const;

export function define(command: Command): void {
  command
    .description("List the WebGPU adapter, check its kernels against the CPU, and time both.")
    .option("--size <n>", "multiplies the work (default: 20 on hardware, else 1)", wholeNumber(1));
  addCommonOptions(command);
  command.addHelpText("after", "\nExample:\n  coppice devices").action(run);
}

async function run(flags: CommonFlags & { size?: number }): Promise<void> {
  const reporter = new Reporter(flags), adapter = await findAdapter();
  const cpu = new CpuScorer(flags.threads),
    threads = flags.threads ?? navigator.hardwareConcurrency;
  const limits = adapter && Object.fromEntries(LIMITS.map((name) => [name, adapter.limits[name]!]));
  const about = adapter &&
    { description: describeAdapter(adapter), software: adapter.info.isFallbackAdapter, limits };
  const gpu = adapter && new GpuScorer(await Gpu.open(adapter), cpu, "as asked");
  const size = flags.size ?? (about?.software === false ? 20 : 1);
  const checks: KernelCheck[] = [];
  try {
    for await (const check of checkKernels(cpu, gpu, size, flags.seed)) {
      reporter.progress(`checked: ${check.kernel}`, undefined, checks.push(check));
    }
  } finally {
    (gpu ?? cpu).close();
  }
  const lines = [
    `CPU  ${threads} thread(s)`,
    `GPU  ${about?.description ?? "no WebGPU adapter"}`,
    ...Object.entries(limits ?? {}).map(([name, value]) =>
      `     ${name.padEnd(34)} ${formatCount(value)}`
    ),
    "",
    row("kernel", "work", "CPU", "GPU", "results"),
    ...checks.map(({ kernel, work, cpuSeconds, gpuSeconds, agrees }) =>
      row(
        kernel,
        work,
        milliseconds(cpuSeconds),
        milliseconds(gpuSeconds),
        gpu ? agrees ? "equal" : "DIFFER" : "",
      )
    ),
    ...about?.software
      ? ["", "A software adapter runs on the CPU. Its times say nothing about a GPU."]
      : [],
  ];
  if (flags.json) await reporter.summary({ threads, adapter: about ?? null, checks }, []);
  else {
    reporter.note("");
    await writeOutputs([{ path: "-", chunks: encodeText([lines.join("\n"), "\n"]) }]);
  }
  if (checks.some(({ agrees }) => agrees === false)) {
    throw new BackendError("this adapter gives wrong results. Use --backend cpu.");
  }
}

function row(kernel: string, work: string, cpu: string, gpu: string, results: string): string {
  return `${kernel.padEnd(13)}${work.padEnd(28)}${cpu.padStart(10)}${gpu.padStart(11)}  ${results}`
    .trimEnd();
}

function milliseconds(seconds: number | undefined): string {
  return seconds === undefined ? "-" : `${formatCount(Math.round(seconds * 1000))} ms`;
}
