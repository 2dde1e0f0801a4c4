// A post for a self-tapping screw.
module post(height, screw = 2.5) {
    difference() {
        cylinder(d = screw + 3, h = height);
        translate([0, 0, 1]) cylinder(d = screw, h = height);
    }
}
