// Starts each viewer as it comes on screen, and keeps what it shows in the address.

async function start(root, number) {
  const viewer = new Viewer(root), asked = new URLSearchParams(location.hash.slice(1));
  await viewer.load(JSON.parse(root.querySelector(".scene").textContent));
  const controls = [...root.querySelectorAll(".controls :is(input, select)")];
  const state = (control) => String(viewer.value(control.name)), usual = controls.map(state);
  if (Number(asked.get("part")) === number) {
    for (const control of controls.filter(({ name }) => asked.has(name)))
      if (control.type === "checkbox") control.checked = asked.get(control.name) === "true";
      else control.value = asked.get(control.name);
    viewer.adjust();
    const wanted = asked.get("feature") ?? root.parentNode.dataset.pick;
    const feature = viewer.data.features.findIndex(({ name }) => name === wanted);
    if (feature >= 0) viewer.pickFeature(feature, false);
  }
  let due;
  root.addEventListener("viewed", () => {
    const shown = new URLSearchParams(number ? { part: number } : {});
    controls.forEach((control, at) => state(control) !== usual[at] && shown.set(control.name, state(control)));
    if (viewer.picked) shown.set("feature", viewer.data.features[viewer.picked.feature].name);
    clearTimeout(due); // browsers refuse more than a few changes a second
    due = setTimeout(() => history.replaceState(null, "", `#${shown}`), 150);
  });
  root.dispatchEvent(new CustomEvent("started", { detail: viewer, bubbles: true }));
}

for (const [number, root] of document.querySelectorAll(".part").entries()) {
  if (!root.querySelector(".scene")) continue;
  if (!Stage.shared || !window.DecompressionStream) {
    root.querySelector(".why").textContent = "This browser has no WebGL 2, so here is a still picture.";
    continue;
  }
  const watcher = new IntersectionObserver((seen) => {
    if (seen.some((each) => each.isIntersecting)) watcher.disconnect(), start(root, number);
  }, { rootMargin: "400px" });
  watcher.observe(root);
  if (number && new URLSearchParams(location.hash.slice(1)).get("part") === String(number)) root.scrollIntoView();
}
