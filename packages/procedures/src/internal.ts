// What the other Lochan packages share. It is no part of the public API, and changes with any release.

export { PROCEDURES, procedureNames, requireProcedure, showProcedures } from './procedures.js';
export { callProcedure, matchArguments } from './registry/call.js';
export type { ProcedureContext } from './registry/context.js';
export type { ArgumentValue } from './registry/parameter.js';
export type { NamedParameter, Procedure } from './registry/procedure.js';
