"""The firm's logo, at a size that suits a title block."""

import io

from PIL import Image, ImageOps

from downhole.errors import InputError
from downhole_host.store.job import Job

LARGEST_PX = 900, 360  # about 700 to the inch, as it is printed


def logo_png(job: Job) -> bytes | None:
    if not job.logo:
        return None
    try:
        with Image.open(io.BytesIO(job.logo), formats=("PNG", "JPEG")) as image:
            image.thumbnail(LARGEST_PX)
            upright = ImageOps.exif_transpose(image).convert("RGBA")
    except (OSError, ValueError, SyntaxError, Image.DecompressionBombError) as error:
        raise InputError("The job's logo is not a whole PNG or JPEG. Give it again.") from error
    upright.save(file := io.BytesIO(), "PNG")
    return file.getvalue()
