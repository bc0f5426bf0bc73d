// Requests to the server, and the token that they carry.

import { setView, view } from "./store.js";

const STORED = "cmrta-token";
const ACCESS_MS = 5000;
const REQUEST_MS = 120000;

let token = takeToken();

/** Return the token in the address, which then no longer shows it, or the one that was kept. */
function takeToken() {
  const given = new URLSearchParams(location.search).get("token");
  if (given !== null) history.replaceState(null, "", location.pathname);
  try {
    return given ?? localStorage.getItem(STORED) ?? "";
  } catch {
    return "";
  }
}

function send(path, options = {}, milliseconds = REQUEST_MS) {
  // A header can hold nothing else, and no token does.
  const headers = /^[!-~]+$/.test(token) ? { Authorization: `Bearer ${token}` } : {};
  return fetch(`api/${path}`, { ...options, headers, signal: AbortSignal.timeout(milliseconds) });
}

/** Learn what the token allows, and keep it if it is right. Return whether it is. */
export async function checkAccess(newToken = token) {
  token = newToken;
  try {
    const response = await send("access", {}, ACCESS_MS);
    const mayCommand = response.ok && (await response.json()).may_command;
    setView({ mayCommand });
    if (response.status === 401) setView({ connection: "refused" });
    if (mayCommand) localStorage.setItem(STORED, token);
  } catch {
    // The connection reports a console that is away, and a browser may keep nothing.
  }
  return Boolean(view.mayCommand);
}

/** Return `{ success, message }`, and with `read`, what that makes of the response as `value`. */
async function request(path, options, read) {
  try {
    const response = await send(path, options);
    if (response.status === 401) setView({ mayCommand: false });
    if (response.ok && read) return { success: true, value: await read(response) };
    return { ...(await response.json()), isUncertain: response.status === 503 };
  } catch {
    const message = "the console has not answered, so the outcome is not known";
    return { success: false, message, isUncertain: true };
  }
}

export const getJson = (path) => request(path, {}, (response) => response.json());
export const getFile = (path) => request(path, {}, (response) => response.blob());
export const postFile = (path, body) => request(path, { method: "POST", body });
export const post = (command, fields = {}) => postFile(command, JSON.stringify(fields));
