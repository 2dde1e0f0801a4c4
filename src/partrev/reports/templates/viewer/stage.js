// All drawing. A browser allows few WebGL contexts, so one serves the page, and each pane copies its picture.

const VERTEX = `
  attribute vec4 row0, row1, row2;
  attribute float face, first;
  uniform sampler2D table;
  flat varying vec4 look;
  flat varying int number;
  flat varying float handed;
  varying vec3 place, facing;
  void main() {
    mat4 matrix = transpose(mat4(row0, row1, row2, vec4(0, 0, 0, 1)));
    number = int(first + face);
    look = texelFetch(table, ivec2(number % ${TABLE_WIDTH}, number / ${TABLE_WIDTH}), 0);
    handed = determinant(mat3(matrix));
    place = (matrix * vec4(position, 1)).xyz;
    facing = mat3(viewMatrix) * mat3(matrix) * normal;
    gl_Position = projectionMatrix * viewMatrix * vec4(place, 1);
    #if defined(HIDDEN) || defined(HIDDEN_EDGES)
      if ((int(look.a * 255. + .5) & ${SHOWS_THROUGH}) == 0) gl_Position = vec4(2, 2, 2, 1);  // out of sight
    #endif
  }`;

const FRAGMENT = `
  uniform vec4 section;
  uniform float pixel, faded;
  flat varying vec4 look;
  flat varying int number;
  flat varying float handed;
  varying vec3 place, facing;
  void main() {
    if (dot(section.xyz, place) > section.w) discard;
    int flags = int(look.a * 255. + .5);
    bool picked = (flags & ${PICKED}) > 0;
    bool cut = section.xyz != vec3(0) && gl_FrontFacing != (handed > 0.);  // the inside shows only through the cut
    #if defined(CUT)
      if (!cut) discard;
    #endif
    float stripe = fract((gl_FragCoord.x + gl_FragCoord.y) / (9. * pixel));
    vec3 normal = normalize(facing) * (facing.z < 0. ? -1. : 1.);
    vec3 colour = (flags & ${HATCHED}) > 0 && stripe > .4 ? vec3(.86, .9, .92) : look.rgb;
    colour *= min(.8 + .26 * dot(normal, vec3(-.3, .7, .65)), 1.);
    if (!picked) colour = mix(colour, vec3(.94), faded);
    #if defined(NUMBERS)
      int id = cut ? 0 : number + 1;
      gl_FragColor = vec4(id & 255, id >> 8 & 255, id >> 16, 255) / 255.;
    #elif defined(EDGES)
      gl_FragColor = vec4(picked ? vec3(0, .2, .75) : mix(vec3(.13, .16, .2), vec3(.85), faded), 1);
    #elif defined(HIDDEN_EDGES)
      gl_FragColor = vec4(picked ? vec3(0, .2, .75) : look.rgb * .55, .7);
    #elif defined(HIDDEN)
      if (faded > 0. && !picked) discard;
      gl_FragColor = vec4(look.rgb, picked ? .5 : .28);
    #else
      gl_FragColor = vec4(cut ? vec3(stripe > .15 ? .8 : .35) : colour, 1);
    #endif
  }`;

class Stage {
  constructor(canvas, context) {
    this.renderer = new THREE.WebGLRenderer({ canvas, context });
    this.renderer.autoClear = false;
    this.target = new THREE.WebGLRenderTarget(1, 1);
    this.uniforms = { table: {}, section: {}, pixel: { value: 1 }, faded: { value: 0 } };
    const shared = { vertexShader: VERTEX, fragmentShader: FRAGMENT, uniforms: this.uniforms, side: THREE.DoubleSide };
    const pass = (name, options) => new THREE.ShaderMaterial({ ...shared, defines: { [name]: 1 }, ...options });
    const behind = { transparent: true, depthWrite: false, depthFunc: THREE.GreaterDepth };
    const offset = (by) => ({ polygonOffset: true, polygonOffsetFactor: by, polygonOffsetUnits: by });
    this.passes = {
      surfaces: pass("SURFACES", offset(1)),
      edges: pass("EDGES", { depthWrite: false }),
      // A little nearer, so that it also covers the face of a solid that touches this one from behind.
      cut: pass("CUT", { ...offset(1), polygonOffsetUnits: -16 }),
      hidden: pass("HIDDEN", { ...behind, ...offset(-1), side: THREE.FrontSide }),
      hiddenEdges: pass("HIDDEN_EDGES", behind),
      numbers: pass("NUMBERS"),
    };
  }

  // Null where the browser has no WebGL 2.
  static get shared() {
    if (Stage.made === undefined) {
      const canvas = document.createElement("canvas"), context = canvas.getContext("webgl2", { antialias: true, alpha: false });
      Stage.made = context && new Stage(canvas, context);
    }
    return Stage.made;
  }

  run(model, scene, pass, view) {
    this.uniforms.table.value = model.table;
    this.uniforms.section.value = view.section;
    scene.overrideMaterial = this.passes[pass];
    this.renderer.render(scene, view.camera);
  }

  // `over` are models to draw in front of the rest, wherever they lie. Gives the canvas.
  draw(model, over, view, width, height, faded) {
    const { renderer, uniforms } = this, canvas = renderer.domElement;
    if (canvas.width !== width || canvas.height !== height) renderer.setSize(width, height, false);
    renderer.setClearColor(view.paper);
    renderer.clear();
    uniforms.pixel.value = view.pixel;
    for (const each of [model, ...over]) {
      uniforms.faded.value = each === model ? faded : 0;
      if (each === over[0]) renderer.clearDepth();
      // The edges of a solid that is this small on the screen would blacken it. Material may be thinner than its edges.
      const least = each === model ? (40 * view.pixel * 2 * view.camera.right) / width : 0;
      for (const lines of each.edges.children) lines.visible = lines.size > least;
      this.run(each, each.surfaces, "surfaces", view);
      this.run(each, each.edges, "edges", view);
      // The cut face is really the inside of the far walls, so it is painted again over their edges.
      if (view.section.x || view.section.y || view.section.z) this.run(each, each.surfaces, "cut", view);
      if (each.seeThrough) this.run(each, each.surfaces, "hidden", view);
      if (each.seeThrough) this.run(each, each.edges, "hiddenEdges", view);
    }
    return canvas;
  }

  // The number of the face at each pixel, or -1; rows run from the bottom.
  numbers(model, view, width, height) {
    const { renderer, target } = this, bytes = new Uint8Array(4 * width * height);
    target.setSize(width, height);
    renderer.setRenderTarget(target);
    renderer.setClearColor(0);
    renderer.clear();
    this.run(model, model.surfaces, "numbers", view);
    renderer.readRenderTargetPixels(target, 0, 0, width, height, bytes);
    renderer.setRenderTarget(null);
    return new Int32Array(bytes.buffer).map((texel) => (texel & 0xffffff) - 1);
  }
}
