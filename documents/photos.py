"""Photos at the size that a page needs."""

import io


def shrunk(content: bytes, longest_side: int) -> bytes | None:
    """Return a photo upright, as a JPEG with no data of the camera or the place. None: it cannot be read."""
    from PIL import Image, ImageOps

    try:
        with Image.open(io.BytesIO(content), formats=["JPEG", "PNG"]) as read:
            read.draft("RGB", (longest_side, longest_side))
            if read.width * read.height > (Image.MAX_IMAGE_PIXELS or 0):
                return None
            upright = ImageOps.exif_transpose(read).convert("RGBA")
    except (OSError, ValueError, SyntaxError, Image.DecompressionBombError):
        return None
    upright.thumbnail((longest_side, longest_side))
    on_white = Image.alpha_composite(Image.new("RGBA", upright.size, "white"), upright)
    on_white.convert("RGB").save(file := io.BytesIO(), "JPEG", quality=80)
    return file.getvalue()
