// Play, pause and scrub. Progress runs from 0 to 1, so it carries over from scene to scene.

const PLAY_SECONDS = 10;
const LOOP_REST = 0.12; // how long a loop dwells on its last frame, as a share of one play
const SCRUB_STEPS = 400;

function createPlayer(redraw) {
  const button = element("button", { type: "button", class: "dx-play", "aria-label": "Play" });
  const scrubber = slider("time t", { class: "dx-time", max: SCRUB_STEPS }, (step) =>
    seek(step / SCRUB_STEPS),
  );
  const node = element("div", { class: "dx-player" }, button, scrubber.node);
  let times = [];
  let progress, request, last;
  let [playing, looping, visible] = [false, false, false];

  function tick(stamp) {
    progress += Math.min(stamp - (last ?? stamp), 250) / 1000 / PLAY_SECONDS;
    last = stamp;
    request = requestAnimationFrame(tick);
    if (looping && progress > 1 + LOOP_REST) progress = 0;
    if (!looping && progress >= 1) play(false);
    redraw();
  }

  function play(wanted) {
    playing = wanted;
    button.setAttribute("aria-label", playing ? "Pause" : "Play");
    cancelAnimationFrame(request);
    last = undefined;
    if (playing && visible && times.length > 1) request = requestAnimationFrame(tick);
  }

  function seek(share) {
    progress = clamp(share, 0, 1);
    play(false);
    redraw();
  }

  button.addEventListener("click", () => {
    if (!playing && progress >= 1) progress = 0;
    play(!playing);
  });

  return {
    node,
    seekTime: (time) => times.length > 1 && seek((time - times[0]) / (times.at(-1) - times[0])),
    setVisible(value) {
      visible = value;
      play(playing);
    },
    autoplay() {
      if (matchMedia("(prefers-reduced-motion: reduce)").matches) return;
      [progress, looping] = [0, true];
      play(true);
    },
    load(scene) {
      times = scene.time ?? [];
      const still = times.length < 2;
      if (!still) progress ??= scene.start;
      button.disabled = scrubber.input.disabled = still;
      node.hidden = progress === undefined;
      play(playing);
    },
    /** The present time, and its place among the frames. */
    read() {
      if (times.length < 2) return { time: times[0], frame: 0 };
      const span = times.at(-1) - times[0];
      const time = Math.min(times[0] + progress * span, times.at(-1));
      const next = Math.max(1, times.findIndex((moment) => moment >= time));
      const digits = clamp(2 - Math.floor(Math.log10(span / 2)), 0, 12);
      scrubber.set(Math.round(progress * SCRUB_STEPS), time.toFixed(digits));
      return { time, frame: next - (times[next] - time) / (times[next] - times[next - 1]) };
    },
  };
}
