// Calls to the control API. The sign-in page leaves the token, if there is one, in this tab's storage.

const TOKEN = "mrxsim-token";
const READ_TIMEOUT_MS = 10_000;

export class Unreachable extends Error {}

export class Refused extends Error {
  constructor(status, detail) {
    super(detail);
    this.status = status;
  }
}

export function token() {
  try {
    return sessionStorage.getItem(TOKEN);
  } catch {
    return null; // storage is turned off, which only a venue with a token minds
  }
}

export async function signOut() {
  sessionStorage.removeItem(TOKEN);
  await fetch("console/pass", { method: "DELETE" }).catch(() => {});
  location.reload();
}

/** A template tag that encodes each value as one segment. */
export const path = (parts, ...values) => String.raw(parts, ...values.map(encodeURIComponent));

/** Gives the answer's text. */
export async function request(method, route, { query = {}, body } = {}) {
  const given = Object.entries(query).filter(([, value]) => (value ?? "") !== "");
  const headers = token() ? { Authorization: `Bearer ${token()}` } : {};
  if (body) headers["Content-Type"] = "application/json";
  let response, text;
  try {
    response = await fetch(`api/v1${route}${given.length ? "?" : ""}${new URLSearchParams(given)}`, {
      method,
      headers,
      body: body && JSON.stringify(body),
      cache: "no-store",
      signal: method === "GET" ? AbortSignal.timeout(READ_TIMEOUT_MS) : null,
    });
    text = await response.text();
  } catch {
    const doubt = method === "GET" ? "" : ", so this may or may not have been done";
    throw new Unreachable(`The venue is not answering${doubt}.`);
  }
  if (response.ok) return text;
  if (response.status === 401) await signOut();
  const isOurs = response.headers.get("Content-Type") === "application/json";
  throw new Refused(response.status, isOurs ? JSON.parse(text).detail : `HTTP status ${response.status}`);
}

export const get = async (route, query) => JSON.parse(await request("GET", route, { query }));

export const send = async (method, route, body) => JSON.parse(await request(method, route, { body }));
