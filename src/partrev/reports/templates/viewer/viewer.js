// One part of a page (section.html): its panes, its controls, and the picking between its faces and its tree.

const rgb = (colour) => [1, 3, 5].map((at) => parseInt(colour.slice(at, at + 2), 16));
const SELECTION = "#6fb1ff";

class Viewer {
  constructor(root) {
    this.root = root;
    this.rows = new Map([...root.querySelectorAll(".tree li")].map((row) => [Number(row.dataset.at), row]));
    this.edits = [...this.rows].filter(([, row]) => "edit" in row.dataset).map(([at]) => at);
    this.panes = [...root.querySelectorAll(".pane")];
    this.orbit = new Orbit(() => this.redraw());
    this.sides = [];
    this.picked = null;
    for (const [at, pane] of this.panes.entries()) {
      this.orbit.listen(pane.querySelector("canvas"), (x, y) => this.pickFace(at, x, y));
      new ResizeObserver(() => pane.drawnAt === `${pane.clientWidth} ${pane.clientHeight}` || this.redraw()).observe(pane);
    }
    root.addEventListener("click", ({ target }) => {
      const at = target.closest("button[data-feature]")?.dataset.feature;
      if (at && this.data) this.pickFeature(this.picked?.feature === Number(at) && !this.picked.face ? null : Number(at));
    });
    matchMedia("(prefers-color-scheme: dark)").addEventListener("change", () => this.redraw());
    root.addEventListener("keydown", ({ key }) => key === "Escape" && this.pickFeature(null));
    this.find(".controls").addEventListener("input", ({ target }) => this.adjust(target.name));
    this.find("[name=fit]").onclick = () => this.pickFeature(null);
    this.find("[name=next]")?.addEventListener("click", () => this.next());
  }

  find(selector) {
    return this.root.querySelector(selector);
  }

  value(name) {
    const control = this.find(`.controls [name=${name}]`);
    return control?.type === "checkbox" ? control.checked : control?.value;
  }

  // A later scene, such as the next step of a replay, keeps the camera unless it needs more room.
  async load(data) {
    const meshes = await unpackMeshes(data), model = (pieces) => new Model(pieces, meshes, data.tags);
    for (const old of [...this.sides, ...(this.material ?? [])]) old.dispose();
    this.data = data;
    this.sides = data.sides.map((side) => model(side.pieces));
    this.material = ["removed", "added"].map((word) => {
      const lumps = model(data.material[word] ?? []);
      lumps.paint(() => [...rgb(data.colours[word]), 0]);
      return lumps;
    });
    const rank = (at) => (this.edits.includes(at) ? Number(data.features[at].class !== "X") : 2) * data.features.length + at;
    this.pins = this.sides.map((side) => pinsOf(side, rank, (feature) => this.pickFeature(feature)));
    this.find("[name=next]")?.toggleAttribute("disabled", !this.stops.length);
    const before = this.box ?? new THREE.Box3();
    this.box = this.sides.reduce((box, side) => box.union(side.box), before.clone());
    this.box.getBoundingSphere(this.orbit.whole);
    this.root.classList.add("live");
    this.shortenTree();
    if (!this.box.equals(before)) this.orbit.go(this.orbit.framing(this.box, this.room, this.bestCorner((tag) => tag.pin, this.box)), false);
    this.select(null);
  }

  get room() {
    const width = this.panes[0].clientWidth || 300, height = this.panes[0].clientHeight || 300;
    return { aspect: width / height, clear: clearShare(height, Math.max(...this.pins.map((pins) => pins.length))) };
  }

  get overlaid() {
    return this.value("mode") === "overlay";
  }

  view(pose = this.orbit, aspect = this.room.aspect) {
    const section = new THREE.Vector4(0, 0, 0, 1), axis = this.value("section");
    if (axis) {
      const way = this.value("flip") === (axis === "y") ? 1 : -1; // at first, take away the half towards the usual corner
      const place = THREE.MathUtils.lerp(this.box.min[axis], this.box.max[axis], this.value("depth") / 1000);
      section[axis] = way;
      section.w = way * place + this.orbit.whole.radius * 1e-6;
      this.find("output").value = `${axis.toUpperCase()} = ${+place.toFixed(2)} mm`;
    }
    const paper = getComputedStyle(this.root).getPropertyValue("--paper");
    return { camera: this.orbit.camera(aspect, pose), section, pixel: Math.min(devicePixelRatio, 2), paper };
  }

  adjust(name) {
    this.root.classList.toggle("overlaid", this.overlaid);
    this.root.classList.toggle("cut", Boolean(this.value("section")));
    this.root.classList.toggle("material", Boolean(this.value("material")));
    if (name === "section" && this.value("section")) {
      const axis = this.value("section"), { min, max } = this.box;
      const through = this.picked?.box?.getCenter(new THREE.Vector3()) ?? this.orbit.whole.center;
      this.find("[name=depth]").value = (1000 * (through[axis] - min[axis])) / (max[axis] - min[axis] || 1);
    }
    if (name === "from" && this.value("from")) {
      const [turn, tilt] = this.value("from").split(" ").map((degrees) => (degrees * Math.PI) / 180);
      this.orbit.go(this.orbit.framing(this.box, this.room, { turn, tilt: clamp(tilt, -STEEPEST, STEEPEST) }));
      this.find("[name=from]").value = "";
    }
    this.root.dispatchEvent(new Event("viewed"));
    this.redraw();
  }

  redraw() {
    if (!this.data || this.due) return;
    this.root.ariaBusy = "true";
    this.due = requestAnimationFrame(() => {
      this.due = 0;
      this.panes.forEach((pane, at) => pane.clientWidth && this.drawPane(pane, at));
      this.root.ariaBusy = String(Boolean(this.orbit.flight));
    });
  }

  drawPane(pane, at) {
    const view = this.view(), canvas = pane.querySelector("canvas"), pen = canvas.getContext("2d");
    const [width, height] = [pane.clientWidth, pane.clientHeight].map((size) => Math.round(size * view.pixel));
    Object.assign(canvas, { width, height });
    pane.drawnAt = `${pane.clientWidth} ${pane.clientHeight}`;
    const shown = this.overlaid ? [0, 1] : [at];
    const lumps = this.value("material") ? shown.map((side) => this.material[side]) : [];
    for (const side of shown) {
      pen.globalAlpha = side === shown[0] ? 1 : this.value("blend") / 100;
      const faded = lumps.length ? 0.85 : this.picked?.box ? 0.55 : 0;
      pen.drawImage(Stage.shared.draw(this.sides[side], lumps, view, width, height, faded), 0, 0);
    }
    pen.globalAlpha = 1;
    const titles = shown.map((side) => this.data.sides[side]).map((s) => s.title + (s.pieces.length ? "" : `: ${s.empty}`));
    pane.querySelector(".title").textContent = titles.join("  /  ");
    let pins = [...new Map(shown.flatMap((side) => this.pins[side]).map((pin) => [pin.key, pin])).values()];
    if (this.picked?.box) pins = pins.filter((pin) => pin.feature === this.picked.feature);
    placePins(this.value("labels") ? pins : [], pane.querySelector(".pins"), pen, view, Orbit.outward(this.orbit));
  }

  // The direction from which those faces show best. The present one is kept unless another is clearly better.
  bestCorner(asked, box) {
    const any = this.data.tags.some(asked), wanted = any ? asked : () => true; // or else the most faces
    const sides = this.sides.filter((side) => side.tags.some(wanted)), SIZE = 96;
    const merit = (corner, at) => {
      const view = this.view(this.orbit.framing(box, { aspect: 1, clear: 1 }, corner), 1), pixels = new Map();
      for (const side of sides)
        for (const face of Stage.shared.numbers(side, view, SIZE, SIZE)) {
          const key = any ? side.tags[face]?.edit : face;
          if (face >= 0 && wanted(side.tags[face])) pixels.set(key, 1 + (pixels.get(key) ?? 0));
        }
      const liking = !at ? 1.3 : corner.tilt > 0 ? 1.15 : Number(any);
      return liking * [...pixels.values()].reduce((sum, count) => sum + count ** 0.3, 0);
    };
    const heavy = sides.some((side) => side.pieces.reduce((sum, { mesh }) => sum + mesh.triangles.count, 0) > 1.5e6);
    if (heavy) return this.orbit; // the faces still show through
    const corners = [this.orbit, ...CORNERS], merits = corners.map(merit);
    return corners[merits.indexOf(Math.max(...merits))];
  }

  // Which tags show a feature: its own faces, those that its edit reached, or else those that stand for it.
  showing(feature) {
    const own = (tag) => tag.features.includes(feature) || (tag.edit === feature && Boolean(tag.pin));
    const { features, tags } = this.data, named = new Set(tags.map((tag) => tag.features[0]));
    if (tags.some(own)) return own;
    const held = new Set([feature]), using = new Set([feature]);
    for (const each of held) features[each].holds.forEach((next) => held.add(next));
    for (const each of using) if (!named.has(each)) features[each].users.forEach((next) => using.add(next));
    const others = [...held].some((each) => named.has(each)) ? held : using;
    return (tag) => others.has(tag.features[0]);
  }

  boxOf(wanted) {
    const box = new THREE.Box3();
    for (const side of this.sides) for (const face of side.faces(wanted)) box.union(face.box);
    return box.isEmpty() ? null : box;
  }

  pickFeature(feature, smoothly = true) {
    const wanted = feature === null ? null : this.showing(feature), box = wanted && this.boxOf(wanted);
    this.select(wanted && { feature, wanted, box });
    if (!wanted) this.orbit.go(this.orbit.framing(this.box, this.room), smoothly);
    if (!box) return;
    const moved = (tag) => wanted(tag) && tag.moved, aim = this.data.tags.some(moved) ? moved : wanted;
    const corner = this.bestCorner(aim, box), close = this.orbit.framing(this.boxOf(aim) ?? box, this.room, corner, 2.2);
    const whole = this.orbit.framing(this.box, this.room, corner);
    this.orbit.go(close.reach < whole.reach ? close : whole, smoothly);
    if (smoothly) this.find(".stage").scrollIntoView({ block: "nearest" });
  }

  pickFace(at, x, y) {
    const { clientWidth: width, clientHeight: height } = this.panes[at], view = this.view();
    view.camera.setViewOffset(width, height, x, y, 1, 1);
    for (const side of !this.overlaid ? [at] : this.value("blend") < 50 ? [0, 1] : [1, 0]) {
      const tag = this.sides[side].tags[Stage.shared.numbers(this.sides[side], view, 1, 1)[0]];
      if (tag?.features.length) {
        const feature = tag.features[0], wanted = (other) => other === tag || other.features.includes(feature);
        return this.select({ feature, wanted, box: this.boxOf(wanted), face: tag });
      }
    }
    this.select(null);
  }

  // Unchanged features must not push the edits out of sight.
  shortenTree() {
    const tree = this.find(".tree"), listed = this.find(".features > select");
    if (listed?.value === "2" && this.edits.length && tree.scrollHeight > tree.clientHeight) listed.value = "1";
  }

  get stops() {
    return [...new Set([...this.edits, ...this.pins.flat().map((pin) => pin.feature)])].filter(Number.isInteger);
  }

  next() {
    const { stops } = this;
    this.pickFeature(stops[stops.indexOf(this.picked?.feature) + 1] ?? null);
  }

  select(picked) {
    this.picked = picked;
    for (const side of this.sides) {
      const stands = (tag) => tag.pin && tag.moved, few = side.tags.filter(stands).length < side.tags.length * 0.6;
      side.paint((tag) => {
        const chosen = picked?.wanted(tag), colour = chosen && tag.letter === "A" ? SELECTION : this.data.colours[tag.letter];
        const through = picked?.box ? chosen : few && stands(tag);
        return [...rgb(colour), (chosen ? PICKED : 0) | (tag.follows ? HATCHED : 0) | (through ? SHOWS_THROUGH : 0)];
      });
    }
    for (const [at, row] of this.rows) row.ariaCurrent = at === picked?.feature ? "true" : null;
    const tree = this.find(".tree"), row = this.rows.get(picked?.feature) ?? (!tree?.scrollTop && this.find("[data-edit]"));
    if (row && (row.offsetTop < tree.scrollTop || row.offsetTop + row.offsetHeight > tree.scrollTop + tree.clientHeight))
      tree.scrollTop = row.offsetTop - 40;
    this.find(".picked").replaceChildren(...(picked ? this.describe(picked) : []));
    this.root.dispatchEvent(new Event("viewed"));
    this.redraw();
  }

  describe({ feature, face, box, faceless = "It has no face in the finished shape." }) {
    const { features } = this.data, { label, text } = features[feature], words = [];
    if (!box) words.push(faceless);
    if (face?.inside) words.push(`On ${face.inside}.`);
    if (face?.text) words.push(`This face: ${face.text}.`);
    if (face && face.edit !== null && face.edit !== feature) words.push(`It follows ${features[face.edit].text}.`);
    const line = text || label + (this.sides.length > 1 ? ": unchanged" : "");
    const mark = this.sides.length > 1 ? [badge(features[feature].class)] : [];
    return [...mark, element("b", "", line), " ", element("span", "quiet", words.join(" "))];
  }
}
