/** SQL that fails, as Java does, on text that is no value of the column's new type. It gives NULL for NULL. */
export function unparsable(text: string, typeName: string): string {
  return `error('lochan:invalid_value: The stored text "' || ${text} || '" is not a ${typeName}, the type that its column was changed to.')`;
}
