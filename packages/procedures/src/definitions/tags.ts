import { BIGINT, createTag, deleteTags, expireTags, renameTag, STRING } from '@lochan/core/internal';
import { duration, names, optional, snapshotId, text, time } from '../registry/parameter.js';
import { defineProcedure } from '../registry/procedure.js';
import { tableName } from '../registry/table-parameter.js';
import { counted } from './messages.js';

const newTag = text('The name of the new tag.', 'tag_name');
const timeRetained = optional(
  duration('How long the tag is kept. The default is `tag.default-time-retained`, or for good.'),
);

export const TAG_PROCEDURES = [
  defineProcedure({
    name: 'create_tag',
    summary: 'Names a snapshot, and keeps its rows after the snapshot expires.',
    parameters: {
      table: tableName(),
      tag: newTag,
      snapshot: optional(snapshotId('The snapshot. The default is the latest.', 'snapshot_id')),
      time_retained: timeRetained,
    },
    example: "table => 'sales.orders', tag => 'v1', time_retained => '7 d'",
    async run({ table, tag, snapshot, time_retained }) {
      const { id } = await createTag(table, tag, { snapshotId: snapshot, retainedMillis: time_retained });
      return `Created tag ${tag} of ${table.displayName} at snapshot ${id}.`;
    },
  }),
  defineProcedure({
    name: 'create_tag_from_timestamp',
    summary: 'Tags the first snapshot committed at or after a time.',
    parameters: { table: tableName(), tag: newTag, timestamp: time('The time.'), time_retained: timeRetained },
    columns: { tagName: STRING, snapshot: BIGINT, commit_time: BIGINT, watermark: STRING },
    example: "table => 'sales.orders', tag => 'july', timestamp => 1719792000000",
    async run({ table, tag, timestamp, time_retained }) {
      const { id, timeMillis, watermark } = await createTag(table, tag, {
        fromMillis: timestamp,
        retainedMillis: time_retained,
      });
      return {
        message: `Created tag ${tag} of ${table.displayName} at snapshot ${id}.`,
        rows: [[tag, BigInt(id), BigInt(timeMillis), watermark?.toString() ?? null]],
      };
    },
  }),
  defineProcedure({
    name: 'delete_tag',
    summary: 'Deletes tags, and the files that only they needed.',
    parameters: { table: tableName(), tag: names('The tags, separated by commas.', 'tag_name') },
    example: "'sales.orders', 'v1'",
    async run({ table, tag }) {
      const isOneName = tag.length > 1 && (await table.tags.find(tag.join())) !== undefined;
      await deleteTags(table, isOneName ? [tag.join()] : tag);
      return `Deleted ${tag.length === 1 ? 'tag' : 'tags'} ${tag.join(', ')}.`;
    },
  }),
  defineProcedure({
    name: 'rename_tag',
    summary: 'Gives a tag another name.',
    parameters: {
      table: tableName(),
      tag: text('Its name now.', 'tag_name'),
      target_tag: text('Its new name.', 'target_tag_name'),
    },
    example: "'sales.orders', 'v1', 'launch'",
    async run({ table, tag, target_tag }) {
      await renameTag(table, tag, target_tag);
      return `Renamed tag ${tag} to ${target_tag}.`;
    },
  }),
  defineProcedure({
    name: 'expire_tags',
    summary: 'Deletes the tags whose `time_retained` has passed.',
    parameters: { table: tableName(), older_than: optional(time('Also deletes every tag made before this time.')) },
    columns: { expired_tags: STRING },
    lists: true,
    example: "table => 'sales.orders', older_than => '2024-07-01 12:00:00'",
    async run({ table, older_than }) {
      const expired = await expireTags(table, older_than);
      return { message: `Expired ${counted(expired.length, 'tag')}.`, rows: expired.map((name) => [name]) };
    },
  }),
];
