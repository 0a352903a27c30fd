const HIDDEN = '[hidden]';

/** A long word with both letters and digits, any very long word, and tokens whose issuers put dots or dashes in them. */
const TOKEN =
  /\beyJ[\w-]{8,}(?:\.[\w-]+)*|\b(?:sk|pk|glpat|xox[a-z])-[\w-]{16,}|\b(?=\w*\d)(?=\w*[a-z])\w{20,}|\w{36,}/gi;
const AFTER_A_LABEL =
  /((?:(?:token|secret|password|api[_-]?key|access[_-]?key)["']? ?[:=] ?|bearer )["']?)[^\s,;&"']+/gi;
const IN_A_URL = /(?<=\/\/)[^\s/@]+(?=@)/g;

/** Text from a user's file, fit for a report: whatever is shaped like an access token is hidden. */
export function withoutTokens(text: string): string {
  return text.replace(TOKEN, HIDDEN).replace(AFTER_A_LABEL, `$1${HIDDEN}`).replace(IN_A_URL, HIDDEN);
}
