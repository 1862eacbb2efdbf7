import { LochanError } from '@lochan/core';
import { takesFastPath } from '@lochan/core/internal';
import { splitScript } from '@lochan/sql';
import type { Client } from '../client/client.js';
import { type Completion, type Portal, plainCommand } from '../client/command.js';
import { parseCommand } from '../command/parse-command.js';
import { commandComplete, emptyMessage, parameterDescription, rowDescription } from '../protocol/backend.js';
import { type FrontendMessage, readMessage } from '../protocol/frontend.js';
import { pendingExecutions } from './insert-batch.js';
import { checkResultTypesUnchanged, layoutFor } from './portal-layout.js';
import type { StatementRunner } from './statement-runner.js';

type Message<K extends FrontendMessage['kind']> = FrontendMessage & { kind: K };

const EMPTY_STATEMENT = plainCommand(() => '', 'ends');
/** Fewer inserts than this run one by one, so that an error is reported for the insert that caused it. */
const MIN_BATCH_ROWS = 16;

/** Parse, Bind, Describe, Execute and Close. */
export class ExtendedQuery {
  /** The SQL of the message being handled, for the position of an error. */
  script = '';

  constructor(
    private readonly client: Client,
    private readonly runner: StatementRunner,
  ) {}

  async Parse({ name, sql, oids }: Message<'Parse'>): Promise<void> {
    const { client } = this;
    this.script = sql;
    const [source, second] = splitScript(sql);
    if (second) throw new LochanError('syntax_error', 'cannot insert multiple commands into a prepared statement');
    await this.runner.run(source, async () => {
      const command = source ? parseCommand(client, source, oids) : EMPTY_STATEMENT;
      this.runner.checkTransaction(command);
      client.statements.add(name, { source, command });
      return undefined;
    });
    emptyMessage(client.channel.out, 'ParseComplete');
  }

  async Bind({ portal: portalName, statement: name, values, resultFormats }: Message<'Bind'>): Promise<void> {
    const statement = this.client.statements.get(name);
    const { parameterCount } = statement.command;
    if (values.length !== parameterCount) {
      throw new LochanError(
        'protocol_violation',
        `bind message supplies ${values.length} parameters, but prepared statement "${name}" requires ${parameterCount}`,
      );
    }
    this.runner.checkTransaction(statement.command);
    const binding = { values, formats: resultFormats };
    const portal: Portal = { statement, statementName: name, binding, hold: false };
    // Drivers prepare a stale statement again only if Bind fails, and a write must not have run by then.
    if (statement.described && statement.command.effect === 'writes') {
      await this.runner.run(statement.source, async (cancel) => {
        checkResultTypesUnchanged(portal, (await statement.command.describe(cancel)).columns);
        return undefined;
      });
    } else portal.defersBindComplete = statement.described !== undefined && this.isExecutedNext(portalName);
    this.client.portals.add(portalName, portal);
    if (!portal.defersBindComplete) emptyMessage(this.client.channel.out, 'BindComplete');
  }

  async Describe({ target, name }: Message<'Describe'>): Promise<void> {
    const { client } = this;
    const { out } = client.channel;
    const portal = target === 'portal' ? client.portals.get(name) : undefined;
    const statement = portal?.statement ?? client.statements.get(name);
    if (portal?.completion) return rowDescription(out, portal.completion.rows?.columns, portal.binding.formats);
    // When its Execute is next, the run itself gives the columns, and the query is planned only once.
    if (portal && this.isExecutedNext(name) && !/^copy$/i.test(statement.source?.tokens[0]?.text ?? '')) {
      portal.isDescribed = true;
      return;
    }
    this.script = statement.source?.script ?? '';
    await this.runner.run(statement.source, async (cancel) => {
      this.runner.checkTransaction(statement.command);
      const { oids, columns } = await statement.command.describe(cancel);
      cancel.throwIfAborted();
      statement.described = columns;
      if (!portal) parameterDescription(out, oids);
      rowDescription(out, columns, portal?.binding.formats);
      return undefined;
    });
  }

  private isExecutedNext(portal: string): boolean {
    const frame = this.client.channel.peekFrames().next().value;
    const message = frame?.type === 'E' ? readMessage(frame) : undefined;
    return message?.kind === 'Execute' && message.portal === portal;
  }

  private async start(portal: Portal, cancel: AbortSignal): Promise<Completion> {
    const { channel, session } = this.client;
    const { command } = portal.statement;
    // A write on its own commits by itself, and is run again if it meets a conflict. In a pipeline, all commit at Sync.
    if (command.effect === 'writes' && (await channel.peekType(cancel)) !== 'S') session.beginImplicit();
    const completion = await command.run(portal.binding, cancel);
    portal.completion = completion;
    if (portal.defersBindComplete) {
      checkResultTypesUnchanged(portal, completion.rows?.columns);
      emptyMessage(channel.out, 'BindComplete');
    }
    if (portal.isDescribed) {
      rowDescription(channel.out, completion.rows?.columns, portal.binding.formats);
      portal.statement.described &&= completion.rows?.columns;
    }
    await this.client.syncSearchPath();
    return completion;
  }

  async Execute({ portal: name, rowLimit }: Message<'Execute'>): Promise<void> {
    const { channel, portals } = this.client;
    const portal = portals.get(name);
    const { source, command } = portal.statement;
    this.script = source?.script ?? '';
    if (name === '' && !portal.completion && command.canBatch && (await this.runInsertBatch(portal))) return;
    await this.runner.run(source, async (cancel) => {
      this.runner.checkTransaction(command);
      const isFirst = !portal.completion;
      const { rows, tag } = portal.completion ?? (await this.start(portal, cancel));
      if (!isFirst && !rows) throw new LochanError('wrong_state', `portal "${name}" cannot be run`);
      const limit = rowLimit > 0 ? rowLimit : Infinity;
      const sent = (await rows?.send(channel, layoutFor(portal, rows.columns), limit, cancel)) ?? 0;
      if (!source) emptyMessage(channel.out, 'EmptyQueryResponse');
      else if (sent === limit) emptyMessage(channel.out, 'PortalSuspended');
      else commandComplete(channel.out, tag(sent));
      return isFirst ? tag(sent) : undefined;
    });
  }

  /**
   * A pipeline of one-row inserts runs as one insert of many rows, and each still gets its own replies. An error is
   * reported for the first of them; it rolls all of them back anyway. False if they must run one by one.
   */
  private async runInsertBatch({
    statement,
    statementName = '',
    binding,
    isDescribed = false,
  }: Portal): Promise<boolean> {
    const { channel, session, portals } = this.client;
    const { source, command } = statement;
    const waiting = pendingExecutions(channel, statementName, command.parameterCount);
    if (waiting.length === 0 || !takesFastPath('pipelined-inserts', waiting.length >= MIN_BATCH_ROWS)) return false;
    let hasRun = false;
    await this.runner.run(source, async (cancel) => {
      this.runner.checkTransaction(command);
      session.beginImplicit();
      hasRun = (await command.runBatch?.([binding.values, ...waiting.map(({ values }) => values)], cancel)) ?? false;
      return hasRun ? `INSERT 0 ${waiting.length + 1}` : undefined;
    });
    if (!hasRun) return false;
    portals.close('');
    for (const [index, run] of [{ isDescribed }, ...waiting].entries()) {
      if (index > 0) {
        channel.skipFrames(run.isDescribed ? 3 : 2);
        emptyMessage(channel.out, 'BindComplete');
      }
      if (run.isDescribed) emptyMessage(channel.out, 'NoData');
      commandComplete(channel.out, 'INSERT 0 1');
    }
    return true;
  }

  Close({ target, name }: Message<'Close'>): void {
    if (target === 'portal') this.client.portals.close(name);
    else this.client.statements.remove(name);
    emptyMessage(this.client.channel.out, 'CloseComplete');
  }
}
