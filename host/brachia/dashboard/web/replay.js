// Opens a log, and says what the 3D view and the plots show: the log, or else the robot.

import { computed } from "../lib/vue/vue.esm-browser.prod.js";
import { get } from "./link.js";
import { dismiss, latest, notify, store } from "./store.js";

const PLOTTED_FRAMES = 300;

export const shown = computed(() => {
  const { replay, replayIndex, robot } = store;
  if (!replay) {
    const goal = robot?.activity?.goal;
    return { scene: robot?.scene, frames: store.frames, frame: latest.value, goal };
  }
  const frames = replay.frames.slice(Math.max(replayIndex - PLOTTED_FRAMES, 0), replayIndex + 1);
  return { scene: replay.scene, frames, frame: frames.at(-1) };
});

export async function openReplay(name) {
  notify(`Opening ${name}…`, { stays: true });
  const opening = store.notices.at(-1);
  try {
    const replay = await (await get(`replay/${encodeURIComponent(name)}`)).json();
    Object.assign(store, { replay, replayIndex: 0, report: null });
  } catch (error) {
    notify(error.message, { kind: "error" });
  }
  dismiss(opening);
}
