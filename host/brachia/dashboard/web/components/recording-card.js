// Recording a session, and the way to its report.

import { computed } from "../../lib/vue/vue.esm-browser.prod.js";
import { ask } from "../link.js";
import { openReplay } from "../replay.js";
import { store } from "../store.js";
import { clock } from "../words.js";

export default {
  props: ["usable"],
  setup: () => ({ store, robot: computed(() => store.robot), ask, clock, openReplay }),
  template: `
    <section class="card" aria-label="Recording">
      <div class="heading">
        <h2>Recording</h2>
        <button class="link" @click="store.side = 'logs'">Earlier sessions</button>
      </div>
      <div v-if="robot.recorded !== null" class="row">
        <p id="recorded" class="recording">{{ clock(robot.recorded) }}</p>
        <button :disabled="!usable" @click="ask('end_recording')">End recording</button>
      </div>
      <div v-else class="row">
        <button :disabled="!usable" @click="ask('record')"><i class="dot"></i>Record</button>
        <template v-if="robot.lastLog">
          <button class="primary" @click="store.report = robot.lastLog">Report</button>
          <button @click="openReplay(robot.lastLog)">Replay</button>
        </template>
      </div>
    </section>`,
};
