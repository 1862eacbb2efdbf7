import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { hint, NOW, rowsOf } from '../streams/stream-lake.js';
import { editJson } from '../support/edit-json.js';
import { scratchLake } from '../support/scratch-lake.js';

const pairs = (options) => Object.entries(options).map(([key, value]) => `'${key}' = '${value}'`);

/** A warehouse with the table `t`. */
export async function tableWith(columns: string, options = {}, partitioning = '') {
  const lake = await scratchLake();
  const clause = pairs(options).length > 0 ? `WITH (${pairs(options)})` : '';
  await lake.sql(`CREATE TABLE t (${columns}) ${partitioning} ${clause}`);
  return {
    ...lake,
    notices: async (text: string) => (await lake.session.sql(text)).notices.map(({ message }) => message),
    tags: () => lake.sql('SELECT tag_name, snapshot_id FROM t$tags ORDER BY 2, 1'),
    /** Puts options into the first schema unchecked, as another implementation may have. */
    storeOptions: (stored) =>
      editJson(join(lake.root(), 'schema/schema-0'), (schema) => ({
        ...schema,
        options: { ...schema.options, ...stored },
      })),
    editSnapshot: (id: number, fields) =>
      editJson(join(lake.root(), `snapshot/snapshot-${id}`), (snapshot) => ({ ...snapshot, ...fields })),
    /** The ids of the files in `snapshot` or `changelog`. */
    ids: (folder: string) =>
      readdirSync(join(lake.root(), folder))
        .flatMap((name) => /^\w+-(\d+)$/.exec(name)?.[1] ?? [])
        .map(Number)
        .sort((a, b) => a - b),
    orphans: (dryRun = true) =>
      lake.column(`CALL sys.remove_orphan_files(table => 't', older_than => '2100-01-01', dry_run => ${dryRun})`),
    async changes(streamOptions = {}, onNotice?) {
      const all = [];
      for await (const batch of await lake.session.follow('t', { options: { ...NOW, ...streamOptions }, onNotice }))
        all.push(...rowsOf(batch));
      return all;
    },
    hinted: (what: string, given, rest = 'ORDER BY ALL') => lake.sql(`SELECT ${what} FROM t ${hint(given)} ${rest}`),
  };
}
