import { PbfReader } from "pbf";
import { CoppiceError, InputError } from "../../runtime/errors.ts";
import { SIZED, VARINT } from "./mat.ts";

/** Some whole fields of a MAT. */
export interface Fields {
  readonly file: string;
  readonly bytes: Uint8Array;
  /** Where they start in the file. */
  readonly offset: number;
}

export function damagedError(file: string, problem: string): InputError {
  return new InputError(
    `${file}: truncated, damaged or not a MAT: ${problem}. Copy or make the file again.`,
  );
}

/** `pbf` trusts its input, so this checks each field's type and extent. */
export class FieldReader {
  readonly pbf: PbfReader;
  /** The number of the field that is being read. */
  field = 0;

  constructor(private readonly fields: Fields, from: number) {
    this.pbf = new PbfReader(fields.bytes);
    this.pbf.pos = from;
  }

  /** Runs `read`, and turns any error of `pbf`'s into one about the file. */
  guard<Result>(read: () => Result): Result {
    try {
      return read();
    } catch (error) {
      throw error instanceof CoppiceError ? error : this.damaged("it is not valid protobuf");
    }
  }

  /**
   * Moves to the next field before `end`, if there is one. A field that was not read is skipped.
   */
  next(end: number): boolean {
    const { pbf } = this;
    this.field = pbf.nextField(end);
    if (this.field === 0 ? pbf.pos !== end : pbf.pos >= end) throw this.#cut();
    return this.field !== 0;
  }

  /** Reads the size of a field that has one, and returns where that field ends. */
  end(limit: number): number {
    const { pbf } = this;
    if (pbf.type !== SIZED) throw this.#wrongType();
    const end = pbf.readVarint() + pbf.pos;
    if (end > limit) throw this.#cut();
    return end;
  }

  /** Passes over a field that has a size, and returns where its content starts. */
  skipContent(limit: number): number {
    const end = this.end(limit);
    const start = this.pbf.pos;
    this.pbf.pos = end;
    return start;
  }

  /** Passes over a field of any type. */
  skip(): void {
    this.pbf.skip((this.field << 3) | this.pbf.type);
  }

  integer(): number {
    if (this.pbf.type !== VARINT) throw this.#wrongType();
    return this.pbf.readVarint(true) | 0;
  }

  damaged(problem: string): InputError {
    return damagedError(this.fields.file, problem);
  }

  #cut(): InputError {
    return this.damaged(`the field at byte ${this.fields.offset + this.pbf.pos} is cut short`);
  }

  #wrongType(): InputError {
    return this.damaged(`a field at byte ${this.fields.offset + this.pbf.pos} has the wrong type`);
  }
}
