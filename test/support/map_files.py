"""Maps as Nav2's files."""


def saved_map(folder, name, cells, resolution=0.1):
    """Write cells from 0 to 100 as a map with its origin at zero, and return the YAML file."""
    rows, columns = cells.shape
    pixels = cells[::-1].astype("uint8").tobytes()
    (folder / f"{name}.pgm").write_bytes(f"P5 {columns} {rows} 255\n".encode() + pixels)
    (folder / f"{name}.yaml").write_text(
        f"{{image: {name}.pgm, mode: raw, resolution: {resolution}, origin: [0, 0, 0],"
        " negate: 0, occupied_thresh: 0.65, free_thresh: 0.19}"
    )
    return folder / f"{name}.yaml"
