// The `CALL sys.*` procedures. Each is defined once, as data, for SQL, the bridges, the command line and the manual.
// This entry only describes them; a session or a server runs them.
//
//   definitions/    the procedures, by subject
//   registry/       defining a procedure, its parameter types, and binding a call's arguments
//   procedures.ts   the list of all, and lookup by name
//   describe.ts     their public descriptions

export {
  describeProcedure,
  listProcedures,
  type ParameterDescription,
  type ProcedureDescription,
} from './describe.js';
export type { ParameterKind } from './registry/parameter.js';
