// Drawing that yields to everything else, so that a slow computer still answers its stop button.

const IDLE_SHARE = 4; // rest this many times as long as the last drawing took

/** A function that asks for `draw`, which then runs once, at most every `interval` ms. */
export function paced(draw, interval) {
  let asked = false;
  let notBefore = 0;
  function run() {
    asked = false;
    const start = performance.now();
    draw();
    const took = performance.now() - start;
    notBefore = start + Math.max(interval, Math.min((1 + IDLE_SHARE) * took, 1000));
  }
  return () => {
    if (asked) return;
    asked = true;
    setTimeout(() => requestAnimationFrame(run), notBefore - performance.now());
  };
}
