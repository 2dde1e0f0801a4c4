// Labels that point at what changed, however small it is.

function element(name, className = "", ...children) {
  const made = Object.assign(document.createElement(name), { className });
  made.append(...children);
  return made;
}

const badge = (letter) => element("span", `badge ${letter}`, letter);

// One for each edit, with the largest of its faces to point at. Where not all fit, those that `rank` puts first show.
function pinsOf(model, rank, chosen) {
  const pins = new Map();
  for (const face of model.faces((tag) => tag.pin)) {
    const key = face.tag.pin.join();
    (pins.get(key) ?? pins.set(key, []).get(key)).push(face);
  }
  return [...pins.values()].map((faces) => {
    const { pin, edit, features } = faces[0].tag, feature = edit ?? features[0];
    const cut = Math.max(pin[1].search(/ -?[\d.]+( \S+)? → .{1,24}$/), 0) || Infinity; // a long label keeps its values
    const button = element("button", "pin", badge(pin[0]), element("span", "words", pin[1].slice(0, cut)), pin[1].slice(cut));
    button.title = pin[1];
    button.onclick = () => chosen(feature);
    return { key: pin.join(), button, feature, faces: faces.sort((a, b) => b.area - a.area).slice(0, 40) };
  }).sort((a, b) => rank(a.feature) - rank(b.feature));
}

const ROW = 25, mostPins = (height) => (height < 320 ? 2 : 6);

// The share of a pane's height that its title and labels leave clear.
function clearShare(height, pins) {
  const count = Math.min(pins, mostPins(height));
  return 1 - (2 * ROW * Math.max(1 + Math.floor(count / 2), Math.ceil(count / 2))) / height;
}

// Labels go in rows along the top and bottom of the pane; `pen` draws their leaders.
function placePins(pins, layer, pen, view, outward) {
  const width = layer.clientWidth, height = layer.clientHeight, most = mostPins(height);
  const spotted = pins.flatMap((pin) => {
    const spots = pin.faces.flatMap((face) => {
      const { x, y } = face.spot.clone().project(view.camera);
      const cut = view.section.dot(new THREE.Vector4(...face.spot.toArray(), -1)) > 0;
      const merit = Math.sqrt(face.area) * Math.max(face.normal.dot(outward), 0.01);
      return Math.abs(x) > 1 || Math.abs(y) > 1 || cut ? [] : { x: ((x + 1) * width) / 2, y: ((1 - y) * height) / 2, merit };
    });
    return spots.length ? { pin, ...spots.reduce((a, b) => (b.merit > a.merit ? b : a)) } : [];
  });
  const shown = spotted.slice(0, most).sort((a, b) => a.y - b.y), buttons = shown.map(({ pin }) => pin.button);
  if (spotted.length > most) buttons.push(element("span", "more", `+${spotted.length - most} more`));
  if (buttons.length !== layer.children.length || buttons.some((button) => button.parentNode !== layer))
    layer.replaceChildren(...buttons);
  const above = Math.floor(shown.length / 2);
  pen.save();
  pen.scale(view.pixel, view.pixel);
  shown.forEach(({ pin: { button }, x, y }, at) => {
    const top = at < above ? 26 + at * ROW : height - 4 - (shown.length - at) * ROW;
    const left = clamp(x - button.offsetWidth / 2, 4, width - button.offsetWidth - 4), from = top + ROW / 2;
    Object.assign(button.style, { left: `${left}px`, top: `${top}px` });
    pen.beginPath();
    pen.moveTo(x, from);
    pen.lineTo(x, y - 8 * Math.sign(y - from));
    pen.moveTo(x + 8, y);
    pen.arc(x, y, 8, 0, 2 * Math.PI);
    for (const [strokeStyle, lineWidth] of [["#ffffff", 2.5], ["#1c2430", 1]]) Object.assign(pen, { strokeStyle, lineWidth }).stroke();
  });
  pen.restore();
}
