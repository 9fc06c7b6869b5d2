"""What Word's and Excel's files share: they are zip archives that carry the time of writing."""

import io
import re
import zipfile

_EPOCH = (2000, 1, 1, 0, 0, 0)


def timeless(data: bytes) -> bytes:
    """A .docx or .xlsx file with one fixed date throughout, so that equal files are equal bytes."""
    buffer = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(data)) as old, zipfile.ZipFile(buffer, "w") as new:
        for name in old.namelist():
            content = old.read(name)
            if name == "docProps/core.xml":
                content = re.sub(rb">\d{4}-[-\d:.T]+Z<", b">2000-01-01T00:00:00Z<", content)
            entry = zipfile.ZipInfo(name, _EPOCH)
            entry.create_system = 0  # else it names the system that wrote it
            new.writestr(entry, content, zipfile.ZIP_DEFLATED)
    return buffer.getvalue()
