// Gives a WebAssembly module a greatest size for its memory, so that a small job can run out of it.

const HEADER = 8;
const MEMORY_SECTION = 5;
const HAS_MAXIMUM = 1;

/** The number in LEB128 that starts at `at`, and where it ends. */
function read(bytes, at) {
  let value = 0;
  for (let scale = 1; ; scale *= 128) {
    value += (bytes[at] & 127) * scale;
    if (bytes[at++] < 128) return [value, at];
  }
}

const written = (value) => (value < 128 ? [value] : [(value & 127) | 128, ...written(value >> 7)]);

/** The same module, whose one memory can grow by at most so many pages. */
export function withMemoryLimit(bytes, pages) {
  for (let at = HEADER; ; ) {
    const [length, start] = read(bytes, at + 1);
    if (bytes[at] === MEMORY_SECTION) {
      const [initial] = read(bytes, start + 2);
      const section = [1, HAS_MAXIMUM, ...written(initial), ...written(initial + pages)];
      const replaced = Buffer.from([MEMORY_SECTION, section.length, ...section]);
      return Buffer.concat([bytes.subarray(0, at), replaced, bytes.subarray(start + length)]);
    }
    at = start + length;
  }
}
