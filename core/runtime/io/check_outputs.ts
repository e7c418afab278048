/** The checks that come before the work, so that no result is lost for want of a place. */
import { UsageError } from "../errors.ts";
import {
  type Destination,
  fileIdentity,
  isDestination,
  isRegularFile,
  pathOf,
} from "./destination.ts";
import { OutputFiles } from "./output_files.ts";
import { type DataSource, isFileName } from "./source.ts";

/** The binary formats that we write, and that an extension can ask for. */
export type BinaryFormat = "BAM" | "MAT" | "tszip";

/** An output that is still to be made. */
export interface PlannedOutput {
  /** Undefined for one that was not asked for. */
  readonly destination: Destination | undefined;
  readonly format?: BinaryFormat;
  /** Inputs that hold the same kind of thing, and whose place it may therefore take. */
  readonly mayReplace?: readonly (DataSource | undefined)[];
}

/** By extension, the formats and compressions that the next program would expect in a file. */
const FORMAT_OF_EXTENSION: ReadonlyMap<string, string> = new Map(Object.entries({
  bam: "BAM",
  pb: "MAT",
  tsz: "tszip",
  bcf: "BCF",
  cram: "CRAM",
  sra: "SRA",
  "2bit": "2bit",
  bw: "bigWig",
  bigwig: "bigWig",
  bigbed: "bigBed",
  bgen: "BGEN",
  pgen: "PGEN",
  h5: "HDF5",
  hdf5: "HDF5",
  parquet: "Parquet",
  xlsx: "Excel",
  pdf: "PDF",
  png: "PNG",
  bz2: "bzip2",
  xz: "xz",
  zst: "zstd",
  zstd: "zstd",
  lz4: "LZ4",
  zip: "ZIP",
  tar: "tar",
  tgz: "tar",
}));

/** Refuses a name that promises another format than the one that would be written. */
export function checkOutputName(destination: Destination, format?: BinaryFormat): void {
  const path = pathOf(destination) ?? "";
  const extension = /\.(\w+)$/.exec(path.replace(/\.b?gz$/i, ""))?.[1] ?? "";
  const promised = FORMAT_OF_EXTENSION.get(extension.toLowerCase());
  if (promised === undefined || promised === format) return;
  throw new UsageError(
    `cannot write ${path}: ".${extension}" means ${promised}, which this output is not written as. ` +
      "Give it another name.",
  );
}

/** Fails if an output is misnamed or unwritable, is named twice, or would destroy an input. */
export async function checkOutputs(
  outputs: readonly (PlannedOutput | Destination | undefined)[],
  inputs: readonly (DataSource | undefined)[],
): Promise<void> {
  if (inputs.filter((source) => source === "-").length > 1) {
    throw new UsageError('only one input can be "-", which is standard input');
  }
  const inputsAt = new Map<string, DataSource[]>();
  for (const source of inputs) {
    if (!isFileName(source)) continue;
    const identity = await fileIdentity(pathOf(source)!);
    inputsAt.set(identity, [...inputsAt.get(identity) ?? [], source]);
  }

  const taken = new Set<string>();
  for (const output of outputs) {
    const { destination, format, mayReplace = [] } = asPlanned(output);
    const path = pathOf(destination);
    if (path === undefined) continue;
    checkOutputName(path, format);

    const identity = await fileIdentity(path);
    const isDevice = path.startsWith("/dev/") && !await isRegularFile(path);
    if (taken.has(identity) && !isDevice) {
      throw new UsageError(`${path} is named for two different things`);
    }
    taken.add(identity);
    if (inputsAt.get(identity)?.some((source) => !mayReplace.includes(source))) {
      throw new UsageError(`the output ${path} would replace an input that it cannot hold`);
    }
    await checkWritable(path);
  }
}

export function asPlanned(output: PlannedOutput | Destination | undefined): PlannedOutput {
  return output === undefined || isDestination(output) ? { destination: output } : output;
}

/**
 * Makes a temporary file and removes it. A pipe is not opened, since its reader would see an end.
 */
async function checkWritable(path: string): Promise<void> {
  using files = new OutputFiles();
  if (await isRegularFile(path)) await files.open(path);
}
