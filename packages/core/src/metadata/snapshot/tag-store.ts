import { mapConcurrently } from '../../base/collection/map-concurrently.js';
import { listingSentence } from '../../base/error/closest-name.js';
import { LochanError } from '../../base/error/lochan-error.js';
import { isSafeFileName } from '../../schema/names.js';
import { arrayAt, encodeJson, type JsonObject, numberAt, optionalAt, readJson } from '../../storage/json-file.js';
import type { Storage } from '../../storage/storage.js';
import { type Snapshot, snapshotFromJson, snapshotToJson } from './snapshot.js';

/** A named copy of a snapshot. Paimon records the two times only for a tag that expires. */
export interface Tag {
  readonly name: string;
  readonly snapshot: Snapshot;
  readonly createdMillis?: number;
  readonly retainedMillis?: number;
}

/** Java stores the creation time as the parts of a local date and time, and the retention in seconds. */
function tagFromJson(name: string, json: JsonObject): Tag {
  const created = optionalAt(json, 'tagCreateTime', arrayAt)?.map(Number);
  const [year = 0, month = 1, day = 1, hour = 0, minute = 0, second = 0, nanos = 0] = created ?? [];
  const retainedSeconds = optionalAt(json, 'tagTimeRetained', numberAt);
  return {
    name,
    snapshot: snapshotFromJson(json),
    createdMillis: created && new Date(year, month - 1, day, hour, minute, second, nanos / 1e6).getTime(),
    retainedMillis: retainedSeconds === undefined ? undefined : retainedSeconds * 1000,
  };
}

function encodeTag({ snapshot, createdMillis = Date.now(), retainedMillis }: Tag): Uint8Array {
  if (retainedMillis === undefined) return encodeJson(snapshotToJson(snapshot));
  const at = new Date(createdMillis);
  const date = [at.getFullYear(), at.getMonth() + 1, at.getDate()];
  const tagCreateTime = [...date, at.getHours(), at.getMinutes(), at.getSeconds(), at.getMilliseconds() * 1e6];
  return encodeJson({ ...snapshotToJson(snapshot), tagCreateTime, tagTimeRetained: retainedMillis / 1000 });
}

/** The tag files of one branch. */
export class TagStore {
  readonly directory: string;
  /** Where `tag.create-success-file` puts its files. Its name starts like that of a tag. */
  readonly successFolder: string;

  constructor(
    private readonly storage: Storage,
    branchRoot: string,
  ) {
    this.directory = `${branchRoot}/tag`;
    this.successFolder = `${this.directory}/tag-success-file`;
  }

  path(name: string): string {
    return `${this.directory}/tag-${name}`;
  }

  async names(): Promise<string[]> {
    const files = (await this.storage.list(this.directory)).filter(({ isDirectory }) => !isDirectory);
    return files.flatMap(({ name }) => /^tag-(.*)$/s.exec(name)?.[1] ?? []).sort();
  }

  async find(name: string): Promise<Tag | undefined> {
    return isSafeFileName(name)
      ? readJson(this.storage, this.path(name), (json) => tagFromJson(name, json))
      : undefined;
  }

  async get(name: string): Promise<Tag> {
    const tag = await this.find(name);
    if (tag) return tag;
    throw new LochanError('tag_not_found', `There is no tag "${name}". ${listingSentence('Tags', await this.names())}`);
  }

  async all(): Promise<Tag[]> {
    const tags = await mapConcurrently(await this.names(), (name) => this.find(name));
    return tags.filter((tag) => tag !== undefined);
  }

  /** False if the name is taken. The caller has checked the name. */
  create(tag: Tag): Promise<boolean> {
    return this.storage.createIfAbsent(this.path(tag.name), encodeTag(tag));
  }

  /** Makes the tag or, in one step, moves it. The caller has checked the name. */
  replace(tag: Tag): Promise<void> {
    return this.storage.write(this.path(tag.name), encodeTag(tag));
  }
}
