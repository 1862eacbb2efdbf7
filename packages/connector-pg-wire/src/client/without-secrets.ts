import { is, type StatementSource } from '@lochan/sql/internal';

const SECRET_KEY = /password|secret|token|credential|access.?key/i;

/** A statement's text, with `'***'` for the value of each option that holds a secret. */
export function withoutSecrets({ script, text, tokens }: StatementSource): string {
  if (!SECRET_KEY.test(text)) return text;
  const start = tokens[0]?.offset ?? 0;
  let [shown, from] = ['', start];
  for (const [at, token] of tokens.entries()) {
    const key = tokens[is(tokens[at - 1], '=', 'TO') ? at - 2 : at - 1];
    if (token.kind !== 'string' || !(SECRET_KEY.test(key?.value ?? '') || /password=/i.test(token.value))) continue;
    shown += `${script.slice(from, token.offset)}'***'`;
    from = token.offset + token.text.length;
  }
  return shown + script.slice(from, start + text.length);
}
