// @ts-nocheck: AssemblyScript, which its own compiler checks
// What the decoder asks of its caller, which holds the file. Each function may throw.

/** Copies `length` bytes of the file from the offset `from` to the address `to`, with 0xff past the file's end. */
export declare function fetch(to: i32, from: i32, length: i32): void;

/** Gives the offset after the first marker from `from` on, which must be the scan's restart marker number `index`. */
export declare function passRestart(from: i32, index: i32): i32;

/** Throws, because the coded data is corrupt or else ends too early. */
export declare function fail(corrupt: bool): void;
