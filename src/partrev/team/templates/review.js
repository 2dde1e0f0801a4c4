// Comments in the viewer: a label for each, and the picking of a feature or a face for a new one.

document.addEventListener("started", ({ detail: viewer }) => {
  const side = viewer.sides.at(-1), { features } = viewer.data;
  const [featureList, faceList] = ["pin-feature", "pin-face"].map((id) => document.getElementById(id));
  const indexOf = (name) => features.findIndex((each) => each.name === name);

  // Faces that look alike share a tag. With one each, a single face can be picked.
  side.tags = side.tags.map((tag, number) => ({ ...tag, number }));

  function show(feature, faces) {
    viewer.pickFeature(feature < 0 ? null : feature, false);
    if (faces.length) narrow(feature, faces);
  }

  function narrow(feature, faces) {
    const wanted = (tag) => faces.includes(tag.number);
    viewer.select({ feature, wanted, box: viewer.boxOf(wanted), face: side.tags[faces[0]], isNarrow: true });
  }

  for (const [number, name, faces, text] of JSON.parse(document.getElementById("entries").dataset.pins)) {
    const feature = indexOf(name);
    if (feature < 0) continue;
    const look = () => (show(feature, faces), viewer.find(".stage").scrollIntoView({ block: "nearest" }));
    Object.assign(document.querySelector(`[data-comment="${number}"]`), { onclick: look, disabled: false });
    const span = (className, textContent) => Object.assign(document.createElement("span"), { className, textContent });
    const button = Object.assign(document.createElement("button"), { className: "pin", onclick: look });
    button.append(span("badge comment", number), span("words", text.replace(/\s+/g, " ")));
    const spots = [...side.faces(faces.length ? (tag) => faces.includes(tag.number) : viewer.showing(feature))];
    viewer.pins.at(-1).unshift({ key: `comment ${number}`, button, feature, faces: spots.slice(0, 40) });
    if (new URLSearchParams(location.search).get("comment") === String(number)) look();
  }
  viewer.redraw();
  if (!featureList) return;

  let seen = null;
  viewer.root.addEventListener("viewed", () => {
    const { picked } = viewer;
    if (picked === seen) return;
    seen = picked;
    const own = picked?.face?.inside ? undefined : picked?.face?.number; // a face of another file has no name here
    if (own !== undefined && !picked.isNarrow) return narrow(picked.feature, [own]);
    featureList.value = picked ? features[picked.feature].name : "";
    if (featureList.selectedIndex < 0) featureList.value = "";
    const faces = picked ? [...side.faces((tag) => !tag.inside && tag.features.includes(picked.feature))] : [];
    const options = faces.map(({ number, area }) => new Option(`face ${number + 1}, of about ${+area.toPrecision(2)} mm²`, number));
    faceList.replaceChildren(new Option("the whole feature", ""), ...options);
    faceList.value = own ?? "";
    faceList.disabled = faceList.parentNode.hidden = !options.length;
  });
  featureList.oninput = () => show(indexOf(featureList.value), []);
  faceList.oninput = () => show(indexOf(featureList.value), faceList.value ? [Number(faceList.value)] : []);
  if (viewer.picked) viewer.adjust();
  else if (featureList.value) featureList.oninput();
});
