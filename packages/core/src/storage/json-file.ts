import { isSafeNumber, parse, stringify } from 'lossless-json';
import type { BoundedCache } from '../base/collection/bounded-cache.js';
import { damagedFile, decodingFile } from '../base/error/damaged-file.js';
import { hasCode } from '../base/error/lochan-error.js';
import type { Storage } from './storage.js';

/** A parsed JSON object, in which integers past 2^53 are bigints. */
export type JsonObject = Readonly<Record<string, unknown>>;

const MAX_JSON_BYTES = 64 << 20;

export function isJsonObject(value: unknown): value is JsonObject {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

export function encodeJson(value: unknown): Uint8Array {
  return Buffer.from(stringify(value, undefined, 2) ?? '');
}

function parseNumber(text: string): number | bigint {
  return isSafeNumber(text) || !/^-?\d+$/.test(text) ? Number(text) : BigInt(text);
}

/** Reads a file, or only its first `length` bytes. Undefined if the file is missing. */
export async function readIfPresent(storage: Storage, path: string, length?: number): Promise<Uint8Array | undefined> {
  try {
    return await storage.read(path, length === undefined ? undefined : { offset: 0, length });
  } catch (error) {
    if (hasCode(error, 'file_not_found')) return undefined;
    throw error;
  }
}

/**
 * Reads and converts a JSON file; undefined if it is missing. Errors of `convert` become `file_damaged`. The file is
 * always read: `converted` is keyed on its whole text, and so cannot be stale.
 */
export async function readJson<T>(
  storage: Storage,
  path: string,
  convert: (json: JsonObject) => T,
  converted?: BoundedCache<T>,
): Promise<T | undefined> {
  const bytes = await readIfPresent(storage, path, MAX_JSON_BYTES + 1);
  if (bytes === undefined) return undefined;
  if (bytes.length === 0) throw damagedFile(path, 'it is empty');
  if (bytes.length > MAX_JSON_BYTES) throw damagedFile(path, `it is larger than ${MAX_JSON_BYTES} bytes`);
  const text = new TextDecoder().decode(bytes);
  const decode = () =>
    decodingFile(path, () => {
      const json = parse(text, undefined, parseNumber);
      if (!isJsonObject(json)) throw new Error('it holds no JSON object');
      return convert(json);
    });
  return converted ? converted.load(text, async () => decode()) : decode();
}

/** The string under `key`. Like the other `...At` readers, it throws if the key is missing or of another type. */
export function textAt(json: JsonObject, key: string): string {
  const value = json[key];
  if (typeof value !== 'string') throw new Error(`"${key}" is missing or is not text`);
  return value;
}

/** The number under `key`. Throws if it is missing or of another type. */
export function numberAt(json: JsonObject, key: string): number {
  const value = json[key];
  if (typeof value !== 'number') throw new Error(`"${key}" is missing or is not a number`);
  return value;
}

/** The integer under `key`, as a bigint. Throws if it is missing or of another type. */
export function bigintAt(json: JsonObject, key: string): bigint {
  const value = json[key];
  return typeof value === 'bigint' ? value : BigInt(numberAt(json, key));
}

/** The array under `key`. Throws if it is missing or of another type. */
export function arrayAt(json: JsonObject, key: string): readonly unknown[] {
  const value = json[key];
  if (!Array.isArray(value)) throw new Error(`"${key}" is missing or is not a list`);
  return value;
}

/** The object under `key`, with its values as strings. Throws if it is missing or of another type. */
export function textMapAt(json: JsonObject, key: string): Record<string, string> {
  const value = json[key];
  if (!isJsonObject(value)) throw new Error(`"${key}" is missing or is not an object`);
  return Object.fromEntries(Object.entries(value).map(([name, text]) => [name, String(text)]));
}

/** Reads `key` with `read`, or gives undefined if it is missing or null. */
export function optionalAt<T>(
  json: JsonObject,
  key: string,
  read: (json: JsonObject, key: string) => T,
): T | undefined {
  return json[key] === undefined || json[key] === null ? undefined : read(json, key);
}
