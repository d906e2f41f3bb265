// A session's report, shown inside the page so that the stop button stays in view.

import { ref } from "../../lib/vue/vue.esm-browser.prod.js";
import { get } from "../link.js";
import { listenForStopKeys } from "../stop.js";
import { store } from "../store.js";

export default {
  setup() {
    const address = `report/${encodeURIComponent(store.report)}`;
    const fileName = store.report.replace(/\.mcap$/i, ".html");
    const html = ref("");
    const waiting = ref("Writing the report…");
    get(address)
      .then(async (response) => (html.value = await response.text()))
      .catch((error) => (waiting.value = error.message));
    // Keys that are pressed inside a frame do not reach the page around it.
    const loaded = (event) => listenForStopKeys(event.target.contentWindow);
    return { store, address, fileName, html, waiting, loaded };
  },
  template: `
    <section id="report" class="card" aria-label="Report">
      <div class="heading">
        <h2>Report</h2>
        <a v-if="html" class="link" :href="address" :download="fileName">Download</a>
        <button class="link" @click="store.report = null">Close report</button>
      </div>
      <iframe v-if="html" title="Report" sandbox="allow-same-origin" :srcdoc="html"
        @load="loaded"></iframe>
      <p v-else class="middle" role="status">{{ waiting }}</p>
    </section>`,
};
