# A floor of 24 m by 16 m in Nav2's map format: a dock, four racks, a press and four rooms.
image: floor.png
mode: trinary
resolution: 0.05
origin: [-0.5, -0.5, 0.0]
negate: 0
occupied_thresh: 0.65
free_thresh: 0.196
