// Stopping the robot, from the button or a key. Any page may do it.

import { ask } from "./link.js";
import { notify, store } from "./store.js";

export async function stop() {
  if (store.replayOnly) return;
  if (!(await ask("stop"))) {
    notify("The stop did not reach the robot. Use its emergency stop.", { kind: "error" });
  }
}

/** Escape always stops. So does the space bar, except where it would type a space. */
export function listenForStopKeys(target) {
  const stops = (event) =>
    event.key === "Escape" || (event.key === " " && event.target.type !== "text");
  const swallow = (event) => {
    if (!stops(event) || store.replayOnly) return;
    // Otherwise the space bar would also press the button that was last used, such as Start.
    event.preventDefault();
    if (event.type === "keydown" && !event.repeat) stop();
  };
  target.addEventListener("keydown", swallow, { capture: true });
  target.addEventListener("keyup", swallow, { capture: true });
}
