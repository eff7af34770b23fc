// Calls to the server. A failure is thrown as a Problem, in words for the user.

export class Problem extends Error {
  constructor({ text, choices = [], keys = [] }, isOffline = false) {
    super(text);
    Object.assign(this, { text, choices, keys, isOffline });
  }
}

const OFFLINE = "The app is not running. Your work is saved. Start depotwise app again, and use the page that it opens.";

export function address(name, query) {
  return `/api/${name}?${new URLSearchParams(Object.entries(query).filter(([, value]) => value))}`;
}

export async function call(name, query = {}, options = {}) {
  const response = await fetch(address(name, query), options).catch(() => null);
  if (!response || response.status === 403) throw new Problem({ text: OFFLINE }, true);
  const answer = await response.json().catch(() => ({ text: `The server answered ${response.status}.` }));
  if (!response.ok) throw new Problem(answer);
  return answer;
}

export function post(name, query, body = {}) {
  return call(name, query, { method: "POST", body: JSON.stringify(body) });
}
