import { LochanError } from '@lochan/core';
import type { Portal, PreparedStatement } from './command.js';

const MAX_STATEMENTS = 10_000;
const MAX_STATEMENT_CHARACTERS = 64 << 20;
const MAX_PORTALS = 1000;

function tooMany(what: string, remedy: string): LochanError {
  return new LochanError('limit_exceeded', `This connection has too many ${what}. ${remedy}`);
}

/** A client's prepared statements. The one without a name is replaced by the next. */
export class Statements {
  private readonly byName = new Map<string, PreparedStatement>();
  private characters = 0;

  add(name: string, statement: PreparedStatement): void {
    if (name === '') this.remove(name);
    else if (this.byName.has(name)) {
      throw new LochanError('statement_exists', `prepared statement "${name}" already exists`);
    } else if (this.byName.size >= MAX_STATEMENTS || this.characters > MAX_STATEMENT_CHARACTERS) {
      throw tooMany('prepared statements', 'Close or DEALLOCATE those that are done with.');
    }
    this.byName.set(name, statement);
    this.characters += statement.source?.script.length ?? 0;
  }

  get(name: string): PreparedStatement {
    const statement = this.byName.get(name);
    if (!statement) throw new LochanError('statement_not_found', `prepared statement "${name}" does not exist`);
    return statement;
  }

  remove(name: string): void {
    this.characters -= this.byName.get(name)?.source?.script.length ?? 0;
    this.byName.delete(name);
  }

  clear(): void {
    this.byName.clear();
    this.characters = 0;
  }
}

/** A client's portals and cursors, which share their names. */
export class Portals {
  private readonly byName = new Map<string, Portal>();

  /** Fails unless a portal of this name can be added. */
  checkCanAdd(name: string): void {
    if (name === '') this.close(name);
    else if (this.byName.has(name)) throw new LochanError('cursor_exists', `cursor "${name}" already exists`);
    else if (this.byName.size >= MAX_PORTALS) throw tooMany('open cursors', 'CLOSE those that are done with.');
  }

  add(name: string, portal: Portal): void {
    this.checkCanAdd(name);
    this.byName.set(name, portal);
  }

  get(name: string): Portal {
    const portal = this.byName.get(name);
    if (!portal) throw new LochanError('cursor_not_found', `cursor "${name}" does not exist`);
    return portal;
  }

  close(name: string): void {
    this.byName.get(name)?.completion?.rows?.close();
    this.byName.delete(name);
  }

  closeAll(): void {
    for (const name of this.byName.keys()) this.close(name);
  }

  endTransaction(): void {
    for (const [name, portal] of this.byName) if (!portal.hold) this.close(name);
  }
}
