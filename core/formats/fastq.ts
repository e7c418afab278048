import { type InputError, lineError } from "../runtime/errors.ts";
import { ByteWriter } from "../runtime/io/byte_writer.ts";
import type { Input } from "../runtime/io/input.ts";
import { LineCursor, skipBlanks } from "../runtime/io/lines.ts";

const AT = 64;
const PLUS = 43;
const HEADER = 0;
const BASES = 1;
const QUALITIES = 2;

/** Steps through a FASTQ file's reads, which may be wrapped. It is used as a `LineCursor` is. */
export class FastqReader {
  readonly bases = new ByteWriter();
  readonly qualities = new ByteWriter();
  /** The line of the read's name. */
  line = 0;
  readonly #lines: LineCursor;
  #expected = HEADER;

  constructor(private readonly input: Input) {
    this.#lines = new LineCursor(input);
  }

  async fill(): Promise<boolean> {
    if (await this.#lines.fill()) return true;
    if (this.#expected === HEADER) return false;
    throw this.error("the file ends within this read. Is it truncated?");
  }

  next(): boolean {
    const lines = this.#lines;
    const { bases, qualities } = this;
    while (lines.next()) {
      const { bytes, to } = lines;
      const from = skipBlanks(bytes, lines.from, to);
      if (this.#expected === HEADER) {
        this.line = lines.number;
        if (bytes[from] !== AT) {
          throw this.error('a read must start with "@". Is this a FASTQ file?');
        }
        bases.length = 0;
        qualities.length = 0;
        this.#expected = BASES;
      } else if (this.#expected === BASES && bytes[from] !== PLUS) {
        if (bytes[from] === AT) {
          throw this.error('the read has no "+" line. Is this a FASTQ file?');
        }
        bases.copy(bytes, from, to);
      } else {
        if (this.#expected === QUALITIES) qualities.copy(bytes, from, to);
        if (qualities.length > bases.length) {
          throw this.error("the read has not as many qualities as bases.");
        }
        this.#expected = qualities.length < bases.length ? QUALITIES : HEADER;
        if (this.#expected === HEADER) return true;
      }
    }
    return false;
  }

  error(problem: string): InputError {
    return lineError(this.input.name, this.line, problem);
  }
}
