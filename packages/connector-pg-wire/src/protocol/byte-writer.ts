const INITIAL_BYTES = 8192;
const MAX_SPARE_BYTES = 1 << 19;

/** A growing buffer of big-endian values. Hot loops call `reserve`, then write to `bytes` and move `length` on. */
export class ByteWriter {
  bytes: Buffer = Buffer.allocUnsafeSlow(INITIAL_BYTES);
  view = new DataView(this.bytes.buffer);
  length = 0;
  private capacity = INITIAL_BYTES;
  /** Buffers that `lend` gave out and got back. */
  private spares: Buffer[] = [];

  reserve(count: number): void {
    if (this.length + count > this.capacity) this.resize(Math.max(this.length + count, this.capacity * 2));
  }

  private resize(capacity: number): void {
    const resized = Buffer.allocUnsafeSlow(capacity);
    this.bytes.copy(resized, 0, 0, this.length);
    this.use(resized);
  }

  private use(bytes: Buffer): void {
    this.bytes = bytes;
    this.capacity = bytes.length;
    this.view = new DataView(bytes.buffer);
  }

  byte(value: number): this {
    this.reserve(1);
    this.bytes[this.length++] = value;
    return this;
  }

  int16(value: number): this {
    this.reserve(2);
    this.view.setInt16(this.length, value);
    this.length += 2;
    return this;
  }

  int32(value: number): this {
    this.reserve(4);
    this.view.setInt32(this.length, value);
    this.length += 4;
    return this;
  }

  int64(value: bigint): this {
    this.reserve(8);
    this.view.setBigInt64(this.length, value);
    this.length += 8;
    return this;
  }

  ascii(text: string): this {
    this.reserve(text.length);
    for (let i = 0; i < text.length; i++) this.bytes[this.length++] = text.charCodeAt(i);
    return this;
  }

  text(text: string): this {
    this.reserve(text.length * 3);
    this.length += this.bytes.write(text, this.length);
    return this;
  }

  /** NUL-terminated text. A NUL inside it would shift every later field, so it is shown as an escape. */
  cString(text: string): this {
    return this.text(text.replaceAll('\0', '\\0')).byte(0);
  }

  raw(source: Uint8Array): this {
    this.reserve(source.length);
    this.bytes.set(source, this.length);
    this.length += source.length;
    return this;
  }

  /** Copies a few bytes, four at a time, which beats making a view of them for the native copy. */
  words(source: DataView, start: number, count: number): void {
    this.reserve(count);
    const { view, length } = this;
    let i = 0;
    for (; i + 4 <= count; i += 4) view.setInt32(length + i, source.getInt32(start + i, true), true);
    for (; i < count; i++) view.setUint8(length + i, source.getUint8(start + i));
    this.length = length + count;
  }

  /** Leaves room for a length, and returns its place for `endMessage` or `endValue`. */
  beginLength(): number {
    this.reserve(4);
    this.length += 4;
    return this.length - 4;
  }

  /** A message's length counts itself. */
  endMessage(place: number): void {
    this.view.setInt32(place, this.length - place);
  }

  endValue(place: number): void {
    this.view.setInt32(place, this.length - place - 4);
  }

  message(type: string, body?: () => void): this {
    const place = this.ascii(type).beginLength();
    body?.();
    this.endMessage(place);
    return this;
  }

  /** A copy of what has been written. The writer is left empty. */
  take(): Buffer {
    const taken = Buffer.from(this.bytes.subarray(0, this.length));
    this.length = 0;
    return taken;
  }

  /**
   * Like `take`, without the copy. The buffer is used again after `giveBack`, since a new one for each part of a large
   * result makes V8 collect its whole heap many times a second.
   */
  lend(): { written: Buffer; giveBack(): void } {
    const { bytes, spares } = this;
    const written = bytes.subarray(0, this.length);
    this.length = 0;
    this.use(spares.pop() ?? Buffer.allocUnsafeSlow(Math.min(this.capacity, MAX_SPARE_BYTES)));
    return { written, giveBack: () => void (bytes.length <= MAX_SPARE_BYTES && spares.push(bytes)) };
  }

  /** Gives back the memory that a large result took. */
  shrink(): void {
    this.spares = [];
    if (this.capacity > INITIAL_BYTES && this.length <= INITIAL_BYTES) this.resize(INITIAL_BYTES);
  }
}
