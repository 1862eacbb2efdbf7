import { readFileSync } from 'node:fs';
import { checkOptions, optionSpecOf } from '@lochan/core/internal';
import { beforeAll, describe, expect, test } from 'vitest';
import { isKnownOption } from '../../packages/core/src/schema/options/known-options.js';
import { flinkClassPath } from '../flink/flink.js';
import { compileJava, interopPath, javaArguments, mavenClassPath, run } from '../harness/index.js';
import { hadoopClassPath, paimonClassPath } from '../paimon/java-paimon.js';
import { sparkVersions } from '../spark/installation.js';

const sparkClassPath = async () => [
  ...(await mavenClassPath([`org.apache.paimon:paimon-spark-3.5:${sparkVersions.paimon}`], { alone: true })),
  ...(await hadoopClassPath()),
];

const shared = ['CoreOptions', 'iceberg.IcebergOptions', 'format.OrcOptions'];

/** The honoured options whose default is not Java's. The manual gives each one's own. */
const OTHER_DEFAULTS = new Set([
  // Unset, these mean what Java's defaults do: the main branch, and no limit.
  'branch',
  'snapshot.num-retained.max',
  // A table without buckets, which Java's writers never compact, waits for more files.
  'compaction.min.file-num',
  // Streams are woken by commits to a local table, and looking costs little elsewhere.
  'continuous.discovery-interval',
  // INSERT OVERWRITE replaces the whole table, as in Spark.
  'dynamic-partition-overwrite',
]);

const page = readFileSync(interopPath('../docs/options.md'), 'utf8');

describe.each([
  ['Paimon 1.3.1', () => paimonClassPath('1.3.1'), [...shared, 'lookup.rocksdb.RocksDBOptions'], 250],
  ['Paimon 2.1.1', () => paimonClassPath('2.1.1'), shared, 320],
  ["Flink's connector", flinkClassPath, ['flink.FlinkConnectorOptions', 'flink.kafka.KafkaLogOptions'], 50],
  ["Spark's connector", sparkClassPath, ['spark.SparkConnectorOptions'], 5],
])('the options of %s', (_, jars, classes, atLeast) => {
  let options: { key: string; olderKeys: string[]; defaultText: string | null }[];
  const withDefaults = () => options.flatMap(({ key, defaultText }) => (defaultText ? [{ key, defaultText }] : []));

  beforeAll(async () => {
    const classPath = await compileJava([interopPath('options/java')], await jars());
    const names = classes.map((name) => `org.apache.paimon.${name}`);
    options = JSON.parse(await run('java', [...javaArguments(classPath, 'OptionList'), ...names]));
    expect(options.length).toBeGreaterThanOrEqual(atLeast);
  });

  test('are all accounted for and in the manual, under their older names too', () => {
    const keys = options.flatMap(({ key, olderKeys }) => [key, ...olderKeys]);
    expect(keys.filter((key) => !isKnownOption(key) || !page.includes(`\`${key}\``))).toEqual([]);
  });

  test("get no refusal or notice at Java's defaults", () => {
    const defaults = Object.fromEntries(withDefaults().map(({ key, defaultText }) => [key, defaultText]));
    expect(checkOptions(defaults)).toEqual([]);
  });

  test("have Java's defaults where Lochan honours them", () => {
    for (const { key, defaultText } of withDefaults()) {
      const spec = optionSpecOf(key);
      if (!spec || OTHER_DEFAULTS.has(key) || spec.defaultText === defaultText) continue;
      expect.soft(spec.defaultText && spec.type.parse(spec.defaultText), key).toEqual(spec.type.parse(defaultText));
    }
  });
});
