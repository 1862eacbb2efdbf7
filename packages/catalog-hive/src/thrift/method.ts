import { type Codec, i32, type Members, Reader, struct, text } from './codec.js';

const VERSION = 0x80010000 | 0;
const CALL = 1;
const EXCEPTION = 3;

/** An exception that the server sent: one that the method declares, or `TApplicationException`. */
export class ServerException extends Error {
  constructor(
    readonly exception: string,
    message: string | undefined,
  ) {
    super(message || exception);
  }
}

export interface Method<Arguments, Result> {
  readonly name: string;
  encodeCall(given: Arguments): Buffer;
  /** Throws IncompleteReply until all of the reply is there. */
  decodeReply(bytes: Buffer): Result | undefined;
}

/** The result of a method that returns nothing. */
export const nothing = struct({});

const exception = struct({ message: [1, text] });

/** Declares a Thrift method. `exceptions` names those that it declares, in the order of their ids. */
export function method<Arguments extends object, Result>(
  name: string,
  parameters: Members<Arguments>,
  result: Codec<Result>,
  exceptions: readonly string[],
): Method<Arguments, Result> {
  const call = struct(parameters);
  const reply = struct({ success: [0, result] });
  const failure = struct(Object.fromEntries(exceptions.map((each, index) => [each, [index + 1, exception] as const])));
  return {
    name,
    // One call at a time is under way on a connection, so sequence numbers tell nothing.
    encodeCall: (given) =>
      Buffer.concat([i32.write(VERSION | CALL), text.write(name), i32.write(0), call.write(given)]),
    decodeReply(bytes) {
      const from = new Reader(bytes);
      const head = from.int(4);
      if ((head & ~0xff) !== VERSION) throw new Error('the reply is not in the Thrift binary protocol');
      text.read(from);
      from.int(4);
      if ((head & 0xff) === EXCEPTION) throw new ServerException('TApplicationException', exception.read(from).message);
      const body = bytes.subarray(from.position);
      const { success } = reply.read(new Reader(body));
      if (success !== undefined) return success;
      const [thrown] = Object.entries(failure.read(new Reader(body)));
      if (thrown) throw new ServerException(thrown[0], thrown[1]?.message);
      return undefined;
    },
  };
}
