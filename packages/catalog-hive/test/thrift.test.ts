import { expect, test } from 'vitest';
import { bool, IncompleteReply, i32, i64, list, Reader, struct, text, textMap } from '../src/thrift/codec.js';
import { method } from '../src/thrift/method.js';

const hex = (spaced: string) => Buffer.from(spaced.replaceAll(' ', ''), 'hex');
const lookUp = method('f', { id: [1, i32] }, text, ['First', 'Second']);
const REPLY = '80010002 00000001 66 00000000';

test('a call has the bytes that the protocol specifies', () => {
  expect(lookUp.encodeCall({ id: -2 })).toEqual(hex('80010001 00000001 66 00000000 08 0001 fffffffe 00'));
});

test('a reply is incomplete until its last byte', () => {
  const reply = hex(`${REPLY} 0b 0000 00000002 c3a9 00`);
  for (let length = 0; length < reply.length; length++) {
    expect(() => lookUp.decodeReply(reply.subarray(0, length))).toThrow(IncompleteReply);
  }
  expect(lookUp.decodeReply(reply)).toBe('é');
});

test('an exception is named by its position, and other protocols are told apart', () => {
  const thrown = expect.objectContaining({ exception: 'Second', message: 'no' });
  expect(() => lookUp.decodeReply(hex(`${REPLY} 0c 0002 0b 0001 00000002 6e6f 00 00`))).toThrow(thrown);
  expect(() => lookUp.decodeReply(Buffer.from('HTTP/1.1 400'))).toThrow(/not in the Thrift binary protocol/);
});

test('members that are not declared survive a change', () => {
  const newer = struct({
    name: [1, text],
    id: [2, i64],
    more: [3, list(struct({ on: [1, bool], tags: [2, textMap] }))],
  });
  const older = struct({ name: [1, text] });
  const value = { name: 'a', id: 2n ** 62n, more: [{ on: true, tags: { k: 'v' } }] };
  const changed = older.write({ ...older.read(new Reader(newer.write(value))), name: 'b' });
  expect(newer.read(new Reader(changed))).toEqual({ ...value, name: 'b' });
});
