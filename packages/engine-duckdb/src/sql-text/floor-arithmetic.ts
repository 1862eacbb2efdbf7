/** SQL for a remainder that is never negative. DuckDB's `%` takes the sign of the value. */
export function floorModulo(value: string, divisor: number | bigint): string {
  return `(((${value}) % ${divisor} + ${divisor}) % ${divisor})`;
}

/** SQL for a quotient rounded down. DuckDB's `//` rounds towards zero. */
export function floorDivide(value: string, divisor: number | bigint): string {
  return `((${value}) // ${divisor} - CAST((${value}) % ${divisor} < 0 AS INTEGER))`;
}
