import type { Notice } from '@lochan/connector-duckdb';
import { Lake, selectPartitions } from '@lochan/connector-duckdb/internal';
import type { DataType, Datum, Field, OptionMap } from '@lochan/core';
import type { ProcedureContext } from '@lochan/procedures/internal';
import { callProcedure, type Procedure, procedureNames, requireProcedure } from '@lochan/procedures/internal';

/** One of a procedure's parameters, in the order of positional arguments. */
export interface ProcedureParameter {
  readonly name: string;
  readonly type: DataType;
  readonly required: boolean;
}

/** One argument. NULL leaves an optional one out. */
export type ProcedureArgument = null | boolean | number | bigint | string | Date | OptionMap;

/** A procedure in the shape that Spark gives it: a row of typed arguments in, typed rows out. */
export interface RowProcedure {
  readonly name: string;
  /** In the order of the arguments' row. */
  readonly parameters: readonly ProcedureParameter[];
  /** The columns of the rows that `call` gives. */
  readonly outputType: readonly Field[];
  /** The row may end before the optional parameters do. Fails with a LochanError. */
  call(row: readonly ProcedureArgument[], options?: { readonly signal?: AbortSignal }): Promise<Datum[][]>;
}

/** A warehouse's procedures in Spark's shape: a row of arguments in, typed rows out. */
export interface ProcedureBridge {
  /** Fails if there is no such procedure. */
  getProcedure(name: string): RowProcedure;
  listProcedures(): string[];
  close(): Promise<void>;
}

/** Which warehouse the procedures work on. */
export interface ProcedureBridgeOptions {
  /** The warehouse's folder or address. */
  readonly warehouse: string;
  /** Paimon's catalog options. */
  readonly catalogOptions?: OptionMap;
  /** The database of a table that is named without one. Default `default`. */
  readonly database?: string;
  /** Called with what a procedure has to say besides its rows. */
  readonly onNotice?: (notice: Notice) => void;
}

/** Opens a warehouse's procedures for calls from this process. Postgres clients reach the same ones by CALL. */
export async function openProcedureBridge(options: ProcedureBridgeOptions): Promise<ProcedureBridge> {
  const { warehouse, catalogOptions, database = 'default', onNotice } = options;
  const notice = (message: string) => onNotice?.({ severity: 'notice', message });
  const lake = await Lake.open({ warehouse, catalogOptions });
  const context: ProcedureContext = {
    warehouse: lake.warehouse,
    engine: lake.engine,
    database,
    allowsHostPaths: true,
    notice,
    selectPartitions: (...request) => selectPartitions(lake.engine, ...request),
  };
  const inRowShape = (procedure: Procedure): RowProcedure => ({
    name: procedure.name,
    parameters: procedure.parameters.map(({ name, type, optional }) => ({ name, type, required: !optional })),
    outputType: procedure.columns,
    async call(row, { signal } = {}) {
      const given = row.map((value) => ({ value }));
      const { rows } = await callProcedure(procedure, given, { ...context, signal });
      return rows.map((cells) => [...cells]);
    },
  });
  return {
    getProcedure: (name) => inRowShape(requireProcedure(name)),
    listProcedures: procedureNames,
    close: () => lake.close(),
  };
}
