import type { Field } from '@lochan/core';
import { PROCEDURES, requireProcedure } from './procedures.js';
import type { ParameterKind } from './registry/parameter.js';
import { type Procedure, signatureOf } from './registry/procedure.js';

/** One parameter of a procedure. */
export interface ParameterDescription {
  readonly name: string;
  /** The names that Flink's procedures and actions, or other releases of Paimon, use. */
  readonly aliases: readonly string[];
  readonly kind: ParameterKind;
  readonly optional: boolean;
  readonly description: string;
}

/** What a procedure takes and gives. A session or a server runs it. */
export interface ProcedureDescription {
  readonly name: string;
  readonly aliases: readonly string[];
  readonly summary: string;
  /** Such as `create_tag(table, tag, [snapshot], [time_retained])`. */
  readonly usage: string;
  /** In the order of positional arguments. */
  readonly parameters: readonly ParameterDescription[];
  readonly columns: readonly Field[];
  /** It changes nothing, so a read-only session may call it. */
  readonly readOnly: boolean;
}

function describe(procedure: Procedure): ProcedureDescription {
  const { name, aliases, summary, columns, readOnly } = procedure;
  const parameters = procedure.parameters.map(({ name, aliases, kind, optional, description }) => ({
    name,
    aliases,
    kind,
    optional,
    description,
  }));
  return { name, aliases, summary, usage: signatureOf(procedure), parameters, columns, readOnly };
}

/** Every procedure once, grouped by subject. */
export function listProcedures(): ProcedureDescription[] {
  return PROCEDURES.map(describe);
}

/** Describes a procedure by name or alias, in any case, with or without `sys.`. Fails with `function_not_found`. */
export function describeProcedure(name: string): ProcedureDescription {
  return describe(requireProcedure(name));
}
