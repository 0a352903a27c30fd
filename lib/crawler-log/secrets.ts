const HIDDEN = '[hidden]';

/** GitHub's tokens: forty hexadecimal digits, or a prefix such as `ghp_`. */
const TOKEN = /[0-9a-f]{40,}|gh[pousr]_[a-z0-9]{30,}|github_pat_\w{30,}/gi;
const AFTER_A_LABEL =
  /((?:token|access|auth\w{0,12}|bearer|basic|secret|password|key)["']?[ :=>]{1,4}["']?)[^\s,&"']+/gi;

/** A repository's name, unless a token stands where its owner or name should. */
export function withoutTokens(repo: string): string {
  return repo.replace(TOKEN, HIDDEN);
}

/**
 * A line that fits no pattern, fit to be shown. It may hold a token of any kind, or one cut by a line break, so
 * this hides every long word, every word that mixes in digits, and whatever follows a label such as `token:`.
 */
export function withoutSecrets(line: string): string {
  return line
    .replace(/\w+/g, (word) => (word.length >= 16 || /^(?=.*\d).{5}|^[a-f]{6,}$/i.test(word) ? HIDDEN : word))
    .replace(/\/\/[^\s/@]+@/g, `//${HIDDEN}@`)
    .replace(AFTER_A_LABEL, `$1${HIDDEN}`);
}
