// The WebSocket that brings the state, and its return after any break.

import { checkAccess } from "./api.js";
import { apply, setView, view } from "./store.js";

const RETRY_MS = 1000;
// The server sends at least once a second.
const SILENCE_MS = 4000;
const FIRST_MESSAGE_MS = 20000;

export function connect() {
  const socket = new WebSocket(new URL("api/live", location.href.replace(/^http/, "ws")));
  let isFirst = true;
  let watchdog = setTimeout(giveUp, FIRST_MESSAGE_MS);

  function giveUp(closing) {
    clearTimeout(watchdog);
    socket.onmessage = socket.onclose = null;
    socket.close();
    if (view.connection !== "refused") setView({ connection: "lost" });
    setView({ closeReason: closing?.reason ?? "" });
    setTimeout(() => checkAccess().then(connect), RETRY_MS);
  }

  socket.onclose = giveUp;
  socket.onmessage = ({ data }) => {
    clearTimeout(watchdog);
    watchdog = setTimeout(giveUp, SILENCE_MS);
    apply(JSON.parse(data), isFirst);
    if (isFirst) {
      setView({ connection: "open" });
      // This may be another console than a moment ago, with another token.
      checkAccess();
    }
    isFirst = false;
    socket.send("ok");
  };
}
