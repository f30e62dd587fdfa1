import numpy as np
import pytest
from PIL import Image

from multicap_bt._errors import InputError
from multicap_bt._mission import load


class Files:
    """Writes maps, drawn top row first, and missions that use the latest one."""

    def __init__(self, folder):
        self.folder = folder
        self.grid("......\n" * 4)

    def grid(self, drawing, name="room.map"):
        rows = drawing.split()
        self.world = self.folder / name
        self.world.write_text(
            f"type octile\nheight {len(rows)}\nwidth {len(rows[0])}\nmap\n" + "\n".join(rows)
        )
        return self.world

    def mask(self, drawing, resolution, origin=(0, 0, 0), name="mask", scale=1):
        """Each character is `scale` pixels wide."""
        greys = np.array(
            [[{".": 254, "@": 0, "?": 205}[c] for c in row] for row in drawing.split()], np.uint8
        )
        Image.fromarray(greys.repeat(scale, 0).repeat(scale, 1)).save(self.folder / f"{name}.png")
        path = self.folder / f"{name}.yaml"
        path.write_text(
            f"image: {name}.png\nresolution: {resolution}\norigin: {list(origin)}\n"
            "negate: 0\nfree_thresh: 0.196\noccupied_thresh: 0.65\n"
        )
        return path

    def ros(self, drawing, resolution=0.05, origin=(0, 0, 0), scale=20):
        self.world = self.mask(drawing, resolution, origin, "floor", scale)
        return self.world

    def load(self, text="", **options):
        path = self.folder / "job.yaml"
        path.write_text(f"world: {self.world.name}\n{text}\n", encoding="utf-8")
        return load(path, **options)

    def refusal(self, text="", **options):
        with pytest.raises(InputError, match=r"job\.yaml") as refusal:
            self.load(text, **options)
        return str(refusal.value)


@pytest.fixture
def files(tmp_path):
    return Files(tmp_path)
