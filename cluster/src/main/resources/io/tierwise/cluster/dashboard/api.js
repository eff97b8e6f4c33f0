// The node's API. The token goes in a header and never in a cookie, so no other page can use it.

const KEY = 'tierwise-token';
const TIMEOUT_MILLIS = 20_000;

export const hasToken = () => sessionStorage.getItem(KEY) !== null;

export const forgetToken = () => sessionStorage.removeItem(KEY);

/** What a header cannot carry is replaced, and then refused by the node as any wrong token is. */
export const keepToken = (text) => sessionStorage.setItem(KEY, text.trim().replace(/[^!-~]/g, '?'));

/** Throws an error with the HTTP `status`, if there was one. */
export async function get(route) {
  const headers = hasToken() ? {Authorization: `Bearer ${sessionStorage.getItem(KEY)}`} : {};
  let answer;
  try {
    answer = await fetch(`v1/${route}`, {headers, signal: AbortSignal.timeout(TIMEOUT_MILLIS)});
  } catch {
    throw new Error('the node does not answer');
  }
  if (answer.ok) return answer.json();
  const body = await answer.json().catch(() => ({}));
  throw Object.assign(new Error(body.error ?? `HTTP status ${answer.status}`), {status: answer.status});
}
