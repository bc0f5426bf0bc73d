// Requests to the server, and the token that they carry.

import { setView } from "./store.js";

const STORED = "cmrta-token";
const ACCESS_MS = 5000;
const REQUEST_MS = 120000;

let token = tokenFromAddress() ?? storedToken();

/** Return the token in the address, which then no longer shows it, or null. */
function tokenFromAddress() {
  const given = new URLSearchParams(location.search).get("token");
  if (given !== null) history.replaceState(null, "", location.pathname);
  return given;
}

function storedToken() {
  try {
    return localStorage.getItem(STORED) ?? "";
  } catch {
    return "";
  }
}

function keepToken(right) {
  token = right;
  try {
    localStorage.setItem(STORED, right);
  } catch {
    // A browser may keep nothing.
  }
}

function send(path, options = {}, milliseconds = REQUEST_MS, bearer = token) {
  // A header can hold nothing else, and no token does.
  const headers = /^[!-~]+$/.test(bearer) ? { Authorization: `Bearer ${bearer}` } : {};
  return fetch(`api/${path}`, { ...options, headers, signal: AbortSignal.timeout(milliseconds) });
}

/**
 * Keep the first of these tokens that is right. Return "granted", "denied" or "unanswered".
 * The stored one comes second, so that an old address does not lock a page that has the new token.
 */
export async function checkAccess(candidates = [token, storedToken()]) {
  let response;
  try {
    for (const candidate of new Set(candidates)) {
      response = await send("access", {}, ACCESS_MS, candidate);
      if (!(response.ok && (await response.json()).may_command)) continue;
      keepToken(candidate);
      setView({ mayCommand: true });
      return "granted";
    }
  } catch {
    return "unanswered";
  }
  if (candidates.includes(token)) {
    setView({ mayCommand: false });
    if (response.status === 401) setView({ connection: "refused" });
  }
  return "denied";
}

/** Return `{ success, message }`, and with `read`, what that makes of the response as `value`. */
async function request(path, options, read) {
  try {
    const response = await send(path, options);
    if (response.status === 401) setView({ mayCommand: false });
    if (response.ok && read) return { success: true, value: await read(response) };
    return await response.json();
  } catch {
    const message = "the console has not answered, so the outcome is not known";
    return { success: false, message, uncertain: true };
  }
}

export const getJson = (path) => request(path, {}, (response) => response.json());
export const getFile = (path) => request(path, {}, (response) => response.blob());
export const postFile = (path, body) => request(path, { method: "POST", body });
export const post = (command, fields = {}) => postFile(command, JSON.stringify(fields));
