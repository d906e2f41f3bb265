// The folder's logs, each with its replay and its report.

import { refreshLists } from "../link.js";
import { openReplay } from "../replay.js";
import { store } from "../store.js";

const WHEN = new Intl.DateTimeFormat(undefined, { dateStyle: "medium", timeStyle: "short" });

export default {
  setup() {
    refreshLists();
    const back = () => Object.assign(store, { side: "controls", replay: null, report: null });
    return { store, back, openReplay, when: (log) => WHEN.format(1000 * log.ended) };
  },
  template: `
    <section class="card" aria-label="Sessions">
      <div class="heading">
        <h2>Sessions</h2>
        <button v-if="!store.replayOnly" class="link" @click="back">Back to the controls</button>
      </div>
      <p v-if="!store.lists.logs.length" class="quiet">
        Nothing has been recorded in this folder yet.
      </p>
      <ul class="logs">
        <li v-for="log in store.lists.logs" :key="log.name">
          <p class="name">{{ when(log) }}</p>
          <p class="quiet">{{ log.name }} · {{ (log.size / 1e6).toFixed(1) }} MB</p>
          <div class="row">
            <button @click="store.report = log.name">Report</button>
            <button @click="openReplay(log.name)">Replay</button>
          </div>
        </li>
      </ul>
    </section>`,
};
