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

/** Resolves to the reason for which the order was not carried out, or to null. */
export async function order(body) {
  try {
    const response = await fetch("api/order", {
      method: "POST",
      headers: { Authorization: `Bearer ${token()}`, "Content-Type": "application/json" },
      body: JSON.stringify(body),
      signal: AbortSignal.timeout(PATIENCE),
    });
    const answer = await response.json();
    return answer.error ?? answer.refusal;
  } catch {
    return "The server did not answer. The order may not have arrived.";
  }
}
