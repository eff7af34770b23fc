"""Make a matrix of a car's minutes with Valhalla. Run by a Python that has `pyvalhalla`."""

import csv
import json
import subprocess
import sys
from pathlib import Path

import valhalla

BUILDER = Path(valhalla.__file__).parent / "bin" / "valhalla_build_tiles"


def main(roads: Path, listed: Path, folder: Path, *, pairs: bool) -> None:
    """With `pairs`, starts and ends are listed in turn, and each pair gets one cell."""
    (folder / "tiles").mkdir(parents=True)
    config = valhalla.get_config(tile_extract="", tile_dir=folder / "tiles")
    (folder / "config.json").write_text(json.dumps(config))
    subprocess.run([BUILDER, "-c", folder / "config.json", roads], check=True)
    with listed.open() as file:
        sites = list(csv.DictReader(file))
    places = [{"lat": float(site["lat"]), "lon": float(site["lon"])} for site in sites]
    actor = valhalla.Actor(config)

    def route(ends: list[dict[str, float]]) -> dict[str, float | None]:
        try:
            return actor.route({"locations": ends, "costing": "auto"})["trip"]["summary"]
        except RuntimeError:  # No road is near, or there is no route.
            return {"time": None}

    origins, columns = (sites[::2], sites[:1]) if pairs else (sites, sites)
    if pairs:
        rows = [[route(places[at : at + 2])] for at in range(0, len(places), 2)]
    else:
        question = {"sources": places, "targets": places, "costing": "auto"}
        rows = actor.matrix(question)["sources_to_targets"]
    with (folder / "matrix.csv").open("w", newline="") as file:
        writer = csv.writer(file)
        writer.writerow(["id", *(site["id"] for site in columns)])
        for site, row in zip(origins, rows, strict=True):
            writer.writerow([site["id"], *(cell["time"] and cell["time"] / 60 for cell in row)])


if __name__ == "__main__":
    main(*map(Path, sys.argv[1:4]), pairs="--pairs" in sys.argv[4:])
