"""Make a matrix of a car's minutes with Valhalla. Run by a Python that has `pyvalhalla`."""

import csv
import json
import subprocess
import sys
from pathlib import Path

import valhalla

BUILDER = Path(valhalla.__file__).parent / "bin" / "valhalla_build_tiles"


def main(roads: Path, listed: Path, folder: Path) -> None:
    (folder / "tiles").mkdir(parents=True)
    config = valhalla.get_config(tile_extract="", tile_dir=folder / "tiles")
    (folder / "config.json").write_text(json.dumps(config))
    subprocess.run([BUILDER, "-c", folder / "config.json", roads], check=True)
    with listed.open() as file:
        sites = list(csv.DictReader(file))
    places = [{"lat": float(site["lat"]), "lon": float(site["lon"])} for site in sites]
    question = {"sources": places, "targets": places, "costing": "auto"}
    rows = valhalla.Actor(config).matrix(question)["sources_to_targets"]
    with (folder / "matrix.csv").open("w", newline="") as file:
        writer = csv.writer(file)
        writer.writerow(["id", *(site["id"] for site in sites)])
        for site, row in zip(sites, rows, strict=True):
            writer.writerow([site["id"], *(cell["time"] and cell["time"] / 60 for cell in row)])


if __name__ == "__main__":
    main(*map(Path, sys.argv[1:]))
