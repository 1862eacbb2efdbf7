import { BoundedCache } from '../base/collection/bounded-cache.js';
import { LochanError } from '../base/error/lochan-error.js';
import {
  arrayAt,
  encodeJson,
  type JsonObject,
  numberAt,
  optionalAt,
  readJson,
  textAt,
  textMapAt,
} from '../storage/json-file.js';
import { listNumbered } from '../storage/prefixed-files.js';
import type { Storage } from '../storage/storage.js';
import { resolveDeclaredTypes, withDeclaredTypeOptions } from './declared-type-options.js';
import type { TableSchema } from './table-schema.js';
import { fieldFromJson, fieldToJson } from './types/type-json.js';

const FORMAT_VERSION = 3;

/** By their text. Each statement and each commit reads its table's. */
const parsedSchemas = new BoundedCache<TableSchema>(4 << 20, (_, text) => text.length);

function schemaFromJson(json: JsonObject): TableSchema {
  const version = optionalAt(json, 'version', numberAt) ?? 1;
  const comment = optionalAt(json, 'comment', textAt);
  return {
    id: numberAt(json, 'id'),
    fields: arrayAt(json, 'fields').map(fieldFromJson),
    highestFieldId: numberAt(json, 'highestFieldId'),
    partitionKeys: arrayAt(json, 'partitionKeys').map(String),
    primaryKeys: arrayAt(json, 'primaryKeys').map(String),
    // Tables of older format versions keep the defaults of their day.
    options: {
      ...(version <= 1 && { bucket: '1' }),
      ...(version <= 2 && { 'file.format': 'orc' }),
      ...textMapAt(json, 'options'),
    },
    ...(comment !== undefined && { comment }),
    timeMillis: optionalAt(json, 'timeMillis', numberAt) ?? 0,
  };
}

/** The bytes of a table's schema file, in Paimon's JSON format. */
export function encodeSchema(schema: TableSchema): Uint8Array {
  const { id, fields, highestFieldId, partitionKeys, primaryKeys, comment, timeMillis } = schema;
  return encodeJson({
    version: FORMAT_VERSION,
    id,
    fields: fields.map(fieldToJson),
    highestFieldId,
    partitionKeys,
    primaryKeys,
    options: withDeclaredTypeOptions(schema),
    comment,
    timeMillis,
  });
}

/** The schema files of one branch. Fast-forward reuses their ids, so a store serves one statement and is dropped. */
export class SchemaStore {
  readonly directory: string;
  readonly #loaded = new Map<number, TableSchema>();

  constructor(
    private readonly storage: Storage,
    branchRoot: string,
  ) {
    this.directory = `${branchRoot}/schema`;
  }

  path(id: number): string {
    return `${this.directory}/schema-${id}`;
  }

  ids(): Promise<number[]> {
    return listNumbered(this.storage, this.directory, 'schema-');
  }

  async #read(id: number): Promise<TableSchema | undefined> {
    const stored = await readJson(this.storage, this.path(id), schemaFromJson, parsedSchemas);
    return (
      stored &&
      resolveDeclaredTypes(stored, async () => this.#loaded.get(id - 1) ?? (id > 0 ? this.#read(id - 1) : undefined))
    );
  }

  async get(id: number): Promise<TableSchema> {
    const schema = this.#loaded.get(id) ?? (await this.#read(id));
    if (!schema) throw new LochanError('file_not_found', `The schema file ${this.path(id)} is missing.`);
    this.#loaded.set(id, schema);
    return schema;
  }

  async latest(): Promise<TableSchema | undefined> {
    const id = (await this.ids()).at(-1);
    return id === undefined ? undefined : this.get(id);
  }

  async all(): Promise<TableSchema[]> {
    return Promise.all((await this.ids()).map((id) => this.get(id)));
  }

  /** False if another writer took the schema's id first. */
  create(schema: TableSchema): Promise<boolean> {
    return this.storage.createIfAbsent(this.path(schema.id), encodeSchema(schema));
  }
}
