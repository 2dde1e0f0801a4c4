// An open box for a circuit board, with four posts and a cable gland.
use <posts.scad>

wall = 2;
board = [60, 40];
height = 20;
gland = 8;
outer = board + [2, 2] * wall;
$fn = 32;

module rounded(size, height, radius) {
    linear_extrude(height) offset(r = radius) offset(delta = -radius) square(size);
}

module tray() {
    difference() {
        rounded(outer, height, 1 + wall);
        translate([wall, wall, wall]) cube([board.x, board.y, height]);
        // cable hole
        translate([-1, outer.y / 2, 12]) rotate([0, 90, 0]) cylinder(d = gland, h = wall + 2);
    }
}

tray();
for (x = [5, board.x - 5], y = [5, board.y - 5])
    translate([wall + x, wall + y, 0]) post(wall + 4);
