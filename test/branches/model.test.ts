import { basename } from 'node:path';
import { changelogOf, listBranchNames, liveFiles, readHistory } from '@lochan/core/internal';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { filesBelow } from '../support/files-below.js';
import { scratchLake } from '../support/scratch-lake.js';
import {
  type Branch,
  changesOf,
  commitOf,
  keyOf,
  mergeByKey,
  mergeByRow,
  nearestAncestors,
  readableCommits,
} from './history-model.js';

const STEPS = 70;
const FIRST_SEED = Number(process.env.LOCHAN_SEED ?? 1);
const KEY = ', PRIMARY KEY (k, p) NOT ENFORCED';
const TABLES = [
  ['dynamic buckets and a changelog', KEY, "'changelog-producer' = 'input'"],
  [
    'a key and deletion vectors',
    KEY,
    "'bucket' = '1', 'deletion-vectors.enabled' = 'true', 'deletion-vectors.merge-on-read' = 'true'",
  ],
  ['no key', '', "'manifest.merge-min-count' = '4'"],
];

/** Applies random steps to a table and to a model of it. */
class Run {
  readonly branches = new Map<string, Branch>([['main', { commits: [], earliest: 1, tags: new Map() }]]);
  readonly log: string[] = [];
  readonly #draws: number[];
  #serial = 0;

  constructor(
    readonly lake,
    readonly isKeyed: boolean,
    seed: number,
  ) {
    this.#draws = fc.sample(fc.noBias(fc.nat()), { seed, numRuns: STEPS * 20 });
  }

  below = (limit: number) => (this.#draws.pop() as number) % limit;
  pick = ([...items]) => items[this.below(items.length)];
  head = (name: string) => this.branches.get(name)?.commits.at(-1);
  readableIds = (branch: Branch) => readableCommits(branch).map((commit) => branch.commits.indexOf(commit) + 1);

  run(sql: string) {
    this.log.push(sql);
    return this.lake.rows(sql);
  }

  /** A write may commit nothing, or be followed by a compaction. */
  async record(name: string, rows, merged?) {
    const { commits } = this.branches.get(name) as Branch;
    const latest = (await (await this.lake.open('t', name)).snapshots.latest())?.id ?? 0;
    while (commits.length < latest) commits.push(commitOf(rows, commits.at(-1), merged));
    expect(commits.at(-1)?.rows ?? []).toEqual(rows.toSorted());
  }

  async write(name: string) {
    const keys = [...new Set([this.below(12), this.below(12), this.below(12)])];
    const value = this.#serial++;
    const overwrites = this.below(8) === 0;
    await this.run(
      `INSERT ${overwrites ? 'OVERWRITE' : 'INTO'} t$branch_${name} VALUES ${keys.map((k) => `(${k}, ${value}, ${k % 2})`)}`,
    );
    const kept = (this.head(name)?.rows ?? []).filter(
      (row) => !overwrites && !(this.isKeyed && keys.includes(keyOf(row))),
    );
    await this.record(name, [...kept, ...keys.map((k) => `${k}:${value}`)]);
  }

  async delete(name: string) {
    const rest = this.below(4);
    await this.run(`DELETE FROM t$branch_${name} WHERE k % 4 = ${rest}`);
    await this.record(
      name,
      (this.head(name)?.rows ?? []).filter((row) => keyOf(row) % 4 !== rest),
    );
  }

  async compact(name: string) {
    await this.run(`CALL sys.compact('t$branch_${name}')`);
    await this.record(name, this.head(name)?.rows ?? []);
  }

  async tag(name: string, branch: Branch) {
    const [tag, id] = [`g${this.#serial++}`, this.pick(this.readableIds(branch))];
    if (id === undefined) return;
    await this.run(`CALL sys.create_tag('t$branch_${name}', '${tag}', ${id})`);
    branch.tags.set(tag, id);
  }

  async untag(name: string, { tags }: Branch) {
    const tag = this.pick(tags.keys());
    if (tags.delete(tag)) await this.run(`CALL sys.delete_tag('t$branch_${name}', '${tag}')`);
  }

  async fork(name: string, branch: Branch) {
    if (this.branches.size > 3) return this.drop();
    const [child, tag] = [`b${this.#serial++}`, this.below(2) ? this.pick(branch.tags.keys()) : undefined];
    const id = branch.tags.get(tag) ?? (this.below(8) ? this.pick(this.readableIds(branch)) : undefined);
    await this.run(
      `CALL sys.create_branch('t$branch_${name}', '${child}', ${tag ? `'${tag}'` : `snapshot => ${id ?? 'NULL'}`})`,
    );
    this.branches.set(child, {
      commits: branch.commits.slice(0, id ?? 0),
      earliest: id ?? 1,
      tags: new Map(tag ? [[tag, id]] : []),
    });
  }

  async drop() {
    const name = this.pick([...this.branches.keys()].slice(1));
    if (this.branches.delete(name)) await this.run(`CALL sys.delete_branch('t', '${name}')`);
  }

  async rollback(name: string, branch: Branch) {
    const id = this.pick(this.readableIds(branch).slice(-4));
    if (id === undefined) return;
    await this.run(`CALL sys.rollback('t$branch_${name}', ${id})`);
    branch.commits = branch.commits.slice(0, id);
    branch.earliest = Math.min(branch.earliest, id);
    branch.tags = new Map([...branch.tags].filter(([, tagged]) => tagged <= id));
  }

  async expire(name: string, branch: Branch) {
    const kept = 1 + this.below(3);
    await this.run(`CALL sys.expire_snapshots('t$branch_${name}', retain_max => ${kept})`);
    branch.earliest = Math.max(branch.earliest, branch.commits.length - kept + 1);
  }

  async clean() {
    await this.run("CALL sys.remove_orphan_files('t', now())");
  }

  async forward(name: string, branch: Branch) {
    if (name === 'main' || branch.commits.length === 0) return;
    const main = this.branches.get('main') as Branch;
    const shared = main.commits.filter((commit, i) => commit === branch.commits[i]).length;
    const [[message]] = await this.run(`CALL sys.fast_forward('t', '${name}')`);
    const isJoined = branch.earliest <= shared + 1;
    const moved = [...main.tags].filter(([tag, id]) => id > shared && !branch.tags.has(tag));
    const [, discarded = 0, backup] = /Discarded (\d+).* branch (\w+)/.exec(message) ?? [];
    expect(Number(discarded)).toBe(main.commits.length - shared);
    if (backup)
      this.branches.set(backup, {
        ...main,
        earliest: Math.max(main.earliest, isJoined ? shared : 0),
        tags: new Map(moved),
      });
    this.branches.set('main', {
      commits: [...branch.commits],
      earliest: isJoined && main.earliest <= shared ? Math.min(main.earliest, branch.earliest) : branch.earliest,
      tags: new Map([...[...main.tags].filter(([, id]) => id <= shared), ...branch.tags]),
    });
  }

  async merge(target: string) {
    const source = this.pick([...this.branches.keys()].filter((name) => name !== target));
    if (!source) return;
    const [theirs, ours, winner] = [this.head(source), this.head(target), this.pick(['source', 'target'])];
    const bases = nearestAncestors(theirs, ours);
    const call = `CALL sys.merge_branch('t', '${source}', '${target}', '${winner}'`;
    const isMerged = !theirs || ours?.ancestors.has(theirs);
    const isReadable = [...this.branches.values()].some((branch) => readableCommits(branch).includes(bases[0]));
    if (!isMerged && (bases.length > 1 || (bases.length === 1 && !isReadable)))
      return expect(this.run(`${call})`)).rejects.toThrow(/has expired|no one snapshot/);
    const sides = [bases[0]?.rows ?? [], theirs?.rows ?? [], ours?.rows ?? []] as const;
    // Which rows of an append table replace which is not modelled.
    const isModelled = this.isKeyed || !sides[0].some((row) => !sides[1].includes(row) && !sides[2].includes(row));
    if (!isModelled) return;
    await this.run(`${call})`);
    await this.record(target, this.isKeyed ? mergeByKey(...sides, winner) : mergeByRow(...sides), theirs);
  }

  async diff(name: string) {
    const other = this.pick(this.branches.keys());
    const changes = await this.run(`SELECT rowkind || k || ':' || v FROM diff('t', '${name}', '${other}')`);
    expect(changes.flat().sort()).toEqual(
      changesOf(this.head(name)?.rows ?? [], this.head(other)?.rows ?? [], this.isKeyed),
    );
  }

  /** Reads the head, the earliest snapshot and each tag of every branch. */
  async check() {
    const versions = [...this.branches].flatMap(([name, { commits, earliest, tags }]) => [
      [`t$branch_${name}`, commits.at(-1)?.rows ?? []],
      ...[...tags, ...(earliest < commits.length ? [[earliest, earliest]] : [])].map(([version, id]) => [
        `t$branch_${name} VERSION AS OF '${version}'`,
        commits[id - 1].rows,
      ]),
    ]);
    for (const [source, rows] of versions)
      expect([source, (await this.lake.column(`SELECT k || ':' || v FROM ${source}`)).sort()]).toEqual([source, rows]);
  }
}

const WEIGHTS = {
  write: 9,
  delete: 2,
  compact: 1,
  tag: 2,
  untag: 2,
  fork: 3,
  rollback: 1,
  expire: 3,
  clean: 1,
  forward: 1,
  merge: 5,
  diff: 3,
};
const ACTIONS = Object.entries(WEIGHTS).flatMap(([action, weight]) => Array(weight).fill(action));

/** Walks the metadata by itself, and not with the code that decides what to delete. */
async function referencedNames(lake): Promise<string[]> {
  const main = await lake.open();
  const names = [];
  for (const branch of ['main', ...(await listBranchNames(main.location))]) {
    const table = await main.openBranch(branch);
    const kept = await table.snapshots.all();
    for (const snapshot of [...kept, ...(await table.tags.all()).map((tag) => tag.snapshot)]) {
      const { manifests } = table;
      const logged = kept.includes(snapshot) && snapshot.changelogManifestList;
      const files = [...(await liveFiles({ table, snapshot })), ...(logged ? await changelogOf(table, snapshot) : [])];
      const listed = [
        ...(await manifests.dataManifestsOf(snapshot)),
        ...(await manifests.indexesOf(snapshot)),
        ...(logged ? await manifests.changelogManifestsOf(snapshot) : []),
      ];
      names.push(snapshot.baseManifestList, snapshot.deltaManifestList, snapshot.indexManifest, logged);
      names.push(...[...listed, ...files.map(({ file }) => file)].map(({ fileName }) => fileName));
    }
  }
  return [...new Set(names.filter(Boolean))].sort();
}

test.each(TABLES.map((table, i) => [...table, FIRST_SEED + i] as const))(
  'random histories of a table with %s keep every branch and tag right',
  async (_, key, options, seed) => {
    const lake = await scratchLake();
    await lake.session.sql(`CREATE TABLE t (k INT, v INT, p INT${key}) PARTITIONED BY (p) WITH (${options})`);
    const run = new Run(lake, key !== '', seed);
    try {
      for (let step = 0; step < STEPS; step++) {
        const name = run.pick(run.branches.keys());
        await run[['write', 'fork'][step] ?? run.pick(ACTIONS)](name, run.branches.get(name));
        await run.check();
      }
    } catch (error) {
      throw new Error(`LOCHAN_SEED=${FIRST_SEED}, after:\n${run.log.join(';\n')}`, { cause: error });
    }
    const { nodes } = await readHistory(await lake.open());
    expect(nodes).toHaveLength(new Set([...run.branches.values()].flatMap(readableCommits)).size);
    for (const [i, { parents }] of nodes.entries())
      expect(nodes.slice(i + 1).map((node) => node.key)).toEqual(expect.arrayContaining([...parents]));

    await run.clean();
    const shared = filesBelow(lake.root()).filter((path) => /\/(manifest|index|bucket-\d+)\/[^/]+$/.test(path));
    expect(shared.map((path) => basename(path)).sort()).toEqual(await referencedNames(lake));
  },
);
