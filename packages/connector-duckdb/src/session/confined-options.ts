// The options that a confined connection may set: only those known to name no path and no host.
import {
  canonicalKey,
  type FieldOptionKey,
  fieldOptionOf,
  namesOption,
  type OptionKey,
  optionSpecOf,
  textOption,
} from '@lochan/core/internal';

/** `data` is never looked up anywhere. A `name` becomes part of one file's or folder's name inside the table. */
type TextUse = 'data' | 'name';

/** How each supported free-text option uses its value. An option that is missing here is refused. */
const TEXT_USES: Readonly<Record<string, TextUse | undefined>> = {
  'primary-key': 'data',
  partition: 'data',
  'bucket-key': 'data',
  'sequence.field': 'data',
  'rowkind.field': 'data',
  'partial-update.remove-record-on-sequence-group': 'data',
  'changelog-producer.row-deduplicate-ignore-fields': 'data',
  'list-agg-delimiter': 'data',
  'nested-key': 'data',
  'sequence-group': 'data',
  'sink.update-columns': 'data',
  'scan.timestamp': 'data',
  'scan.partitions': 'data',
  'record-level.time-field': 'data',
  'tag.batch.customized-name': 'name',
  'incremental-between-timestamp': 'data',
  'partition.timestamp-pattern': 'data',
  'partition.timestamp-formatter': 'data',
  'partition.default-name': 'name',
  'partition.mark-done-action': 'name',
  'data-file.prefix': 'name',
  'data-file.path-directory': 'name',
  'changelog-file.prefix': 'name',
  branch: 'name',
  'scan.fallback-branch': 'name',
  'scan.tag-name': 'name',
  'scan.version': 'name',
  'incremental-between': 'name',
  'consumer-id': 'name',
  'sink.commit-user': 'name',
} satisfies Partial<Record<OptionKey | FieldOptionKey, TextUse>>;

/** Keys outside the table of options whose values are only shown, or only choose where a log is read from. */
const LABELS = new Set(['comment', 'description', 'owner', 'properties.group.id', 'properties.auto.offset.reset']);

/** These cannot spell an absolute path, a parent folder, an address, a dotted host or a Java class. */
const PLAIN_WORDS = /^(-?\d+\.\d+|[\p{L}\p{M}\p{N} _,+-]*)$/u;

/** A plain word is still a relative folder or a short host name to an option that asks for one. */
const PLACE_WORD =
  /^(path|dir|directory|directories|folder|location|warehouse|uri|url|host|hostname|endpoint|address|server|topic)(e?s)?$/;

/** These are handed to another system's client, whose keys we do not know. */
const PASSED_ON = /^(properties|kafka|hive|hadoop|fs|dfs|s3a?|oss)\./i;

function namesPathOrHost(key: string): boolean {
  const words = key.replace(/^fields\..+\./s, '').split(/[^A-Za-z]+|(?<=[a-z])(?=[A-Z])/);
  return PASSED_ON.test(key) || words.some((word) => PLACE_WORD.test(word.toLowerCase()));
}

/** Why the option might lead Lochan or Java Paimon out of the table's folder; undefined if it cannot. */
export function pathOrHostRisk(key: string, value: string): string | undefined {
  const spec = optionSpecOf(key);
  if (!spec) {
    if (LABELS.has(key)) return undefined;
    if (namesPathOrHost(key)) return 'It can name a path or a host.';
    if (PLAIN_WORDS.test(value)) return undefined;
    return 'Lochan does not know it, so its value may only be a number or plain words, without dots, slashes or colons.';
  }
  if (spec.type !== textOption && spec.type !== namesOption) return undefined;
  const use = TEXT_USES[fieldOptionOf(key)?.name ?? canonicalKey(key)];
  if (!use) return 'It can name a path or a host.';
  return use === 'name' && /[/\\:]|\.\./.test(value) ? 'Its value may hold no slash, colon or "..".' : undefined;
}
