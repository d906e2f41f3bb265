// Banners for a fault or a lost connection, and notices that come and go.

import { ask } from "../link.js";
import { dismiss, inControl, store } from "../store.js";

/** A message, with its `commands` set as code. */
const Sentence = {
  props: ["text"],
  template: `
    <template v-for="(part, index) in text.split('\`')">
      <code v-if="index % 2">{{ part }}</code><template v-else>{{ part }}</template>
    </template>`,
};

export default {
  components: { Sentence },
  setup: () => ({ store, ask, dismiss, inControl }),
  template: `
    <div v-if="!store.connected && store.everConnected" id="offline" class="banner" role="alert">
      <div>
        <b>This page has lost its connection, and cannot stop the robot.</b>
        <p>
          If it was in control, motion that the robot drives has ended in a hold. Trying again…
          If the dashboard was restarted, open its new address.
        </p>
      </div>
    </div>
    <div v-else-if="store.robot?.lost" id="lost" class="banner" role="alert">
      <div><b>The link to the robot is lost.</b><p><Sentence :text="store.robot.lost" /></p></div>
      <button :disabled="!inControl" @click="ask('reconnect')">Connect again</button>
    </div>
    <div v-else-if="store.robot?.fault" id="fault" class="banner" role="alert">
      <div>
        <b>{{ store.robot.fault.cause }}</b><p><Sentence :text="store.robot.fault.remedy" /></p>
      </div>
      <button v-if="!store.personView" :disabled="!inControl" @click="ask('clear')">
        Clear fault
      </button>
    </div>
    <div class="notices" aria-live="polite">
      <div v-for="notice in store.notices" :key="notice.text" class="notice" :class="notice.kind">
        <p><Sentence :text="notice.text" /></p>
        <button aria-label="Dismiss" @click="dismiss(notice)">✕</button>
      </div>
    </div>`,
};
