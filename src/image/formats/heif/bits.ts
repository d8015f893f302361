import { truncated } from "../../errors.ts";

/** Reads the fields of a video codec's header, most significant bit first. It throws past the end. */
export class Bits {
  private at = 0;

  constructor(private readonly bytes: Uint8Array) {}

  flag(): boolean {
    if (this.at >= 8 * this.bytes.length) throw truncated();
    return (this.bytes[this.at >> 3] << (this.at++ & 7) & 0x80) !== 0;
  }

  number(count: number): number {
    let value = 0;
    for (let i = 0; i < count; i++) value = 2 * value + Number(this.flag());
    return value;
  }

  skip(count: number): void {
    this.at += count;
  }

  /** An exponential-Golomb code: HEVC's ue(v) and AV1's uvlc(). */
  golomb(): number {
    let zeros = 0;
    while (!this.flag()) zeros++;
    return 2 ** zeros - 1 + this.number(zeros);
  }

  skipGolombs(count: number): void {
    for (let i = 0; i < count; i++) this.golomb();
  }
}
