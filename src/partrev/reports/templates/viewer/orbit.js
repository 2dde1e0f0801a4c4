// The one camera of a viewer: orthographic, with Z up, and moved by mouse, touch or keys.

const UP = new THREE.Vector3(0, 0, 1), STEEPEST = Math.PI / 2 - 1e-4;
const CORNERS = [0.56, -0.56].flatMap((tilt) => [-0.94, -2.2, 0.94, 2.2].map((turn) => ({ turn, tilt })));
const clamp = (value, low, high) => Math.min(Math.max(value, low), high);

class Orbit {
  constructor(changed) {
    Object.assign(this, CORNERS[0], { target: new THREE.Vector3(), reach: 1, whole: new THREE.Sphere(), changed });
  }

  // From the part towards the camera.
  static outward({ turn, tilt }) {
    return new THREE.Vector3(Math.cos(turn) * Math.cos(tilt), Math.sin(turn) * Math.cos(tilt), Math.sin(tilt));
  }

  // `reach` is half of what the pane's shorter side spans, in mm.
  camera(aspect, pose = this) {
    const [x, y] = [Math.max(aspect, 1), Math.max(1 / aspect, 1)].map((share) => share * pose.reach);
    const depth = 1.05 * (this.whole.radius + this.whole.center.distanceTo(pose.target));
    const camera = new THREE.OrthographicCamera(-x, x, y, -y, 0, 2 * depth);
    camera.up.copy(UP);
    camera.position.copy(pose.target).addScaledVector(Orbit.outward(pose), depth);
    camera.lookAt(pose.target);
    camera.updateMatrixWorld();
    return camera;
  }

  // The pose that fits a box from that direction. `clear` is the share of the pane's height to use.
  framing(box, { aspect, clear }, { turn, tilt } = this, margin = 1.04) {
    const pose = { turn, tilt, target: box.getCenter(new THREE.Vector3()), reach: 1 };
    const size = box.clone().applyMatrix4(this.camera(aspect, pose).matrixWorldInverse).getSize(new THREE.Vector3());
    const half = Math.max(size.x / Math.max(aspect, 1), size.y / clear / Math.max(1 / aspect, 1)) / 2;
    return { ...pose, reach: Math.max(half * margin, this.whole.radius / 2000) };
  }

  go(pose, smoothly = true) {
    const from = { ...this, target: this.target.clone() }, start = performance.now(), flight = (this.flight = {});
    const turn = THREE.MathUtils.euclideanModulo(pose.turn - from.turn + Math.PI, 2 * Math.PI) - Math.PI;
    const still = !smoothly || matchMedia("(prefers-reduced-motion: reduce)").matches;
    const step = () => {
      if (this.flight !== flight) return;
      const t = still ? 1 : THREE.MathUtils.smoothstep(performance.now() - start, 0, 350);
      this.turn = from.turn + turn * t;
      this.tilt = from.tilt + (pose.tilt - from.tilt) * t;
      this.reach = from.reach + (pose.reach - from.reach) * t;
      this.target.lerpVectors(from.target, pose.target, t);
      if (t < 1) requestAnimationFrame(step);
      else this.flight = null;
      this.changed();
    };
    step();
  }

  spin(dx, dy) {
    this.turn -= dx / 140;
    this.tilt = clamp(this.tilt + dy / 140, -STEEPEST, STEEPEST);
  }

  pan(pane, dx, dy) {
    const scale = (2 * this.reach) / Math.min(pane.clientWidth, pane.clientHeight);
    this.target.add(new THREE.Vector3(-dx * scale, dy * scale, 0).applyQuaternion(this.camera(1).quaternion));
  }

  // The point under (x, y), which count from the pane's middle, stays where it is.
  zoom(pane, factor, x = 0, y = 0) {
    this.pan(pane, -x, -y);
    this.reach = clamp(this.reach * factor, this.whole.radius / 50000, this.whole.radius * 10);
    this.pan(pane, x, y);
  }

  // Calls `clicked(x, y)` for a press that did not move.
  listen(pane, clicked) {
    const down = new Map(), on = (kind, act) => pane.addEventListener(kind, act, { passive: false });
    const moved = () => ((this.flight = null), this.changed());
    let travel = 0;
    on("contextmenu", (event) => event.preventDefault());
    on("pointerdown", (event) => {
      pane.setPointerCapture(event.pointerId);
      travel = down.size || event.button ? Infinity : 0;
      down.set(event.pointerId, event);
    });
    on("pointermove", (event) => {
      const last = down.get(event.pointerId);
      if (!last) return;
      const dx = event.clientX - last.clientX, dy = event.clientY - last.clientY;
      const other = [...down.values()].find((each) => each !== last);
      down.set(event.pointerId, event);
      if ((travel += Math.hypot(dx, dy)) < 4) return;
      if (other) {
        const apart = (finger) => Math.hypot(finger.clientX - other.clientX, finger.clientY - other.clientY) || 1;
        this.zoom(pane, apart(last) / apart(event));
        this.pan(pane, dx / 2, dy / 2);
      } else if (event.shiftKey || event.buttons > 1) this.pan(pane, dx, dy);
      else this.spin(dx, dy);
      moved();
    });
    on("pointerup", (event) => down.delete(event.pointerId) && travel < 4 && clicked(event.offsetX, event.offsetY));
    on("pointercancel", (event) => down.delete(event.pointerId));
    on("wheel", (event) => {
      event.preventDefault();
      const factor = Math.exp(clamp(event.deltaY * (event.deltaMode ? 0.05 : 0.002), -0.5, 0.5));
      this.zoom(pane, factor, event.offsetX - pane.clientWidth / 2, event.offsetY - pane.clientHeight / 2);
      moved();
    });
    on("keydown", (event) => {
      const arrow = { ArrowLeft: [-25, 0], ArrowRight: [25, 0], ArrowUp: [0, -25], ArrowDown: [0, 25] }[event.key];
      const factor = event.ctrlKey || event.metaKey ? 0 : { "+": 0.8, "=": 0.8, "-": 1.25 }[event.key];
      if (arrow) event.shiftKey ? this.pan(pane, ...arrow) : this.spin(...arrow);
      else if (factor) this.zoom(pane, factor);
      else return;
      event.preventDefault();
      moved();
    });
  }
}
