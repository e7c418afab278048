/** What every export path has. */
export { BackendError, CoppiceError, InputError, UsageError } from "./errors.ts";
export type { Destination } from "./io/destination.ts";
export type { DataSource } from "./io/source.ts";
export type { Progress, ReadingProgress, ResultStream, TaskOptions, Warning } from "./task.ts";
