// One scrolling plot, with the present value of each of its lines.

import { onMounted, ref, watch } from "../../lib/vue/vue.esm-browser.prod.js";
import { shown } from "../replay.js";
import { COLOURS, createPlot } from "../views/plot.js";
import { fixed } from "../words.js";

export default {
  props: ["plot"],
  setup({ plot }) {
    const holder = ref(null);
    const values = ref([]);
    onMounted(() => {
      const show = createPlot(holder.value, plot, (latest) => {
        values.value = latest.map((value) => (value === null ? "–" : fixed(value, plot.digits)));
      });
      watch(shown, show, { immediate: true });
    });
    return { holder, values, COLOURS };
  },
  template: `
    <section class="card plot" :aria-label="plot.title">
      <h2>{{ plot.title }} <span>{{ plot.unit }}</span></h2>
      <ul class="legend value">
        <li v-for="(line, index) in plot.lines" :style="{ '--line': COLOURS[index] }">
          <span>{{ line }}</span><b>{{ values[index] ?? "–" }}</b>
        </li>
      </ul>
      <div class="picture"><div ref="holder" class="canvas value"></div></div>
    </section>`,
};
