// The slider of replay.html. It asks for one step at a time, and skips those that it has been dragged past meanwhile.
document.addEventListener("started", ({ detail: viewer }) => {
  const bar = document.querySelector(".replay"), notes = document.querySelector("#step-notes");
  if (!bar) return;
  const slider = bar.querySelector("input"), steps = bar.querySelector("datalist").options, scenes = new Map();
  let shown, busy;

  async function show() {
    const at = slider.value, { name, words, scene } = steps[at - 1].dataset;
    bar.querySelector("output").value = `${at} of ${steps.length}: ${words}`;
    if (busy || at === shown) return;
    bar.ariaBusy = busy = true;
    try {
      const data = scenes.get(at) ?? (await (await fetch(scene)).json());
      if (data.error) throw new Error(data.error);
      scenes.set(at, data);
      await viewer.load(data);
      const feature = data.features.findIndex((each) => each.name === name), wanted = (tag) => tag.moved;
      if (feature >= 0) viewer.select({ feature, wanted, box: viewer.boxOf(wanted), faceless: "It makes no new face." });
      notes.textContent = data.notes.join(". ");
    } catch (error) {
      notes.textContent = `Step ${at} is not shown: ${error.message}`;
    }
    notes.hidden = !notes.textContent;
    const address = new URL(location);
    address.searchParams.set("step", (shown = at));
    history.replaceState(null, "", address);
    bar.ariaBusy = busy = false;
    show();
  }

  slider.oninput = show;
  bar.querySelector("[name=back]").onclick = () => (slider.stepDown(), show());
  bar.querySelector("[name=on]").onclick = () => (slider.stepUp(), show());
  show();
});
