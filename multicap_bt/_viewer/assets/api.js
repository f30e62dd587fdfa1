// Talking to the server.

const PATIENCE = 30_000; // ms

/** Takes the token out of the address, so that a link that is passed on cannot command the fleet. */
export function token() {
  const parts = new URLSearchParams(location.hash.slice(1));
  if (parts.has("token")) {
    sessionStorage.setItem("token", parts.get("token"));
    parts.delete("token");
    history.replaceState(null, "", `#${parts}`);
  }
  return sessionStorage.getItem("token");
}

export async function get(what, query = {}) {
  const given = Object.entries(query).filter(([, value]) => value !== null && value !== undefined);
  const signal = AbortSignal.timeout(PATIENCE);
  const response = await fetch(`api/${what}?${new URLSearchParams(given)}`, { signal });
  const answer = await response.json();
  if (!response.ok) throw new Error(answer.error);
  return answer;
}

/** Resolves to the answer. Whatever went wrong is its `refusal`. */
export async function post(what, body = {}, patience = 10 * PATIENCE) {
  try {
    const response = await fetch(`api/${what}`, {
      method: "POST",
      headers: { Authorization: `Bearer ${token()}`, "Content-Type": "application/json" },
      body: JSON.stringify(body),
      signal: AbortSignal.timeout(patience),
    });
    const answer = await response.json();
    return answer?.error ? { refusal: answer.error } : answer;
  } catch {
    return { refusal: "The server did not answer. The request may not have arrived." };
  }
}

/** Resolves to the reason for which the order was not carried out, or to null. */
export const order = async (body) => (await post("order", body, PATIENCE)).refusal;
