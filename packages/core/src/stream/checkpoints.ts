import { randomUUID } from 'node:crypto';
import { hostname } from 'node:os';
import { LochanError } from '../base/error/lochan-error.js';
import type { CommitLabels } from '../commit/commit-request.js';
import type { Snapshot } from '../metadata/snapshot/snapshot.js';
import type { Table } from '../table/table.js';
import { type Checkpoint, type WriterState, WriterStateStore } from './writer-state.js';

const PROPERTY = 'lochan.checkpoint';

/** The user's latest commit of rows after a snapshot. Its compactions carry its name too, and may come late. */
async function lastCommitOf(table: Table, user: string, afterId: number): Promise<Snapshot | undefined> {
  let snapshot = await table.snapshots.latest();
  for (; snapshot && snapshot.id > afterId; snapshot = await table.snapshots.find(snapshot.id - 1))
    if (snapshot.commitUser === user && snapshot.commitKind !== 'COMPACT') return snapshot;
  return undefined;
}

function committedBy({ id, commitIdentifier, properties }: Snapshot): WriterState['committed'] {
  return { ...JSON.parse(properties?.[PROPERTY] ?? '{}'), identifier: String(commitIdentifier), snapshot: id };
}

/** The writer's last checkpoint: from the snapshots or, where those have expired, from its recovery state. */
async function lastCommitted(table: Table, note: WriterState): Promise<WriterState['committed']> {
  const snapshot = await lastCommitOf(table, note.user, 0);
  if (snapshot) return committedBy(snapshot);
  const earliest = (await table.snapshots.earliest())?.id ?? 1;
  if (earliest === 1) return undefined;
  const { committed, committingAfter = Number.POSITIVE_INFINITY } = note;
  if (committingAfter + 1 >= earliest && (committed?.snapshot ?? 0) < earliest) return committed;
  throw new LochanError(
    'snapshot_expired',
    `There is no telling which checkpoint ${note.user} last committed to ${table.displayName}: the snapshots have expired or were rolled back. Check the table, and go on under another commit user.`,
  );
}

/** The commits of one stream writer, found again after a crash by Paimon's commit user and identifier. */
export class Checkpoints {
  private constructor(
    private readonly table: Table,
    private readonly notes: WriterStateStore,
    private note: WriterState,
    /** No commit under this name, up to this snapshot, is unknown to us. */
    private checkedId: number,
  ) {}

  /** Without a user, the writer gets a name that no other has had. */
  static async open(table: Table, user: string | undefined): Promise<Checkpoints> {
    const notes = new WriterStateStore(table);
    const checkedId = (await table.snapshots.latest())?.id ?? 0;
    if (user === undefined)
      return new Checkpoints(
        table,
        notes,
        { user: randomUUID(), process: { host: hostname(), pid: process.pid } },
        checkedId,
      );
    const note = (await notes.find(user)) ?? { user };
    const committed = await lastCommitted(table, note);
    const checkpoints = new Checkpoints(table, notes, { ...note, committed }, checkedId);
    if (note.committingAfter !== undefined) await checkpoints.#save({ committingAfter: undefined });
    return checkpoints;
  }

  /** The checkpoints of unnamed writers on this machine that logged rows and then died. */
  static async abandoned(table: Table): Promise<Checkpoints[]> {
    const isDead = ({ process: owner }: WriterState) => {
      try {
        return owner?.host === hostname() && !process.kill(owner.pid, 0);
      } catch (error) {
        return (error as NodeJS.ErrnoException).code === 'ESRCH';
      }
    };
    const notes = new WriterStateStore(table);
    const opened = (await notes.all()).filter(isDead).map(async (note) => {
      const snapshot = await lastCommitOf(table, note.user, 0);
      return new Checkpoints(
        table,
        notes,
        { ...note, committed: snapshot ? committedBy(snapshot) : note.committed },
        0,
      );
    });
    return Promise.all(opened);
  }

  get user(): string {
    return this.note.user;
  }

  get last(): Checkpoint | undefined {
    const { committed } = this.note;
    return committed && { ...committed, identifier: BigInt(committed.identifier) };
  }

  /** By partition, where the topic may hold rows of this writer that were not committed. */
  uncommittedFrom(topic: string): number[] | undefined {
    const { log, committed } = this.note;
    if (log?.topic !== topic) return undefined;
    const past = committed?.logOffsets ?? [];
    const length = Math.max(log.offsets.length, past.length);
    return Array.from({ length }, (_, i) => Math.max(log.offsets[i] ?? 0, past[i] ?? 0));
  }

  /** Records that nothing before these offsets is left to retract. Call it before the first row is logged. */
  logsFrom(topic: string, offsets: readonly number[]): Promise<void> {
    const { committed } = this.note;
    return this.#save({ log: { topic, offsets }, committed: committed && { ...committed, logOffsets: offsets } });
  }

  /** Has `publish` commit with the checkpoint's labels. Fails if another writer has used the name meanwhile. */
  async commit(
    { identifier, ...rest }: Checkpoint,
    publish: (labels: CommitLabels) => Promise<Snapshot>,
  ): Promise<Snapshot> {
    const { table, user } = this;
    if (!this.note.process) {
      const latestId = (await table.snapshots.latest())?.id ?? 0;
      if (await lastCommitOf(table, user, this.checkedId)) {
        throw new LochanError(
          'wrong_state',
          `Another writer has committed to ${table.displayName} as ${user}. Give each running writer its own name.`,
        );
      }
      await this.#save({ committingAfter: latestId });
    }
    const snapshot = await publish({
      identity: { user, identifier },
      properties: { [PROPERTY]: JSON.stringify(rest) },
    });
    this.checkedId = snapshot.id;
    await this.#save({ committed: committedBy(snapshot), committingAfter: undefined });
    return snapshot;
  }

  /** Call it when nothing is left to retract. A nameless writer leaves no note behind. */
  async finish(): Promise<void> {
    if (this.note.process && this.note.log) await this.notes.delete(this.user);
  }

  async #save(change: Partial<WriterState>): Promise<void> {
    this.note = { ...this.note, ...change };
    const { log } = this.note;
    if (log) this.note = { ...this.note, log: { ...log, offsets: this.uncommittedFrom(log.topic) ?? [] } };
    if (!this.note.process || log) await this.notes.save(this.note);
  }
}
