// Git's pkt-line framing; see gitprotocol-common(5).
import { chunksOf, type IBytes } from '../../core/jsonstream/bytes';
import { Exit, Failure } from '../failure';
import { readSome, STDIN, STDOUT, writeAll } from '../io/descriptors';
import type { Emit } from '../io/output';

const HEADER = 4;
const MAX_PACKET = 65520;
const BUFFER_SIZE = 4 * MAX_PACKET;

/** Reads lists of packets, each ended by a flush packet, from standard input. */
export class PacketReader {
  private readonly _buffer = Buffer.allocUnsafe(BUFFER_SIZE);
  private _start = 0;
  private _end = 0;

  /** Whether git has closed the pipe, which it does between requests. */
  isAtEnd(): boolean {
    return !this._fill(1);
  }

  lines(): string[] {
    const lines: string[] = [];
    this.content(packet =>
      lines.push(Buffer.from(packet).toString().replace(/\n$/, ''))
    );
    return lines;
  }

  content(emit: Emit): void {
    for (;;) {
      const length = Number(`0x${this._take(HEADER).toString('latin1')}`);
      if (length === 0) {
        return;
      }
      if (!(length >= HEADER && length <= MAX_PACKET)) {
        throw new Failure(Exit.io, "the input is not git's filter protocol");
      }
      emit(this._take(length - HEADER));
    }
  }

  private _take(length: number): Buffer {
    if (!this._fill(length)) {
      throw new Failure(Exit.io, 'git ended in the middle of a request');
    }
    return this._buffer.subarray(this._start, (this._start += length));
  }

  private _fill(length: number): boolean {
    while (this._end - this._start < length) {
      if (BUFFER_SIZE - this._end < MAX_PACKET) {
        this._end = this._buffer.copy(this._buffer, 0, this._start, this._end);
        this._start = 0;
      }
      const count = readSome(STDIN, this._buffer.subarray(this._end));
      if (count === 0) {
        return false;
      }
      this._end += count;
    }
    return true;
  }
}

/** Writes such lists to standard output. Nothing need be sent before `send`. */
export class PacketWriter {
  private readonly _buffer = Buffer.allocUnsafe(BUFFER_SIZE);
  private _end = 0;

  lines(...lines: string[]): this {
    lines.forEach(line => this._packet(Buffer.from(`${line}\n`)));
    return this._packet(null);
  }

  content(bytes: IBytes): this {
    for (const chunk of chunksOf(bytes)) {
      for (let at = 0; at < chunk.length; at += MAX_PACKET - HEADER) {
        this._packet(chunk.subarray(at, at + MAX_PACKET - HEADER));
      }
    }
    return this._packet(null);
  }

  send(): void {
    writeAll(STDOUT, this._buffer.subarray(0, this._end));
    this._end = 0;
  }

  private _packet(payload: Uint8Array | null): this {
    if (BUFFER_SIZE - this._end < MAX_PACKET) {
      this.send();
    }
    const length = payload ? payload.length + HEADER : 0;
    this._end += this._buffer.write(
      length.toString(16).padStart(HEADER, '0'),
      this._end
    );
    if (payload) {
      this._buffer.set(payload, this._end);
      this._end += payload.length;
    }
    return this;
  }
}
