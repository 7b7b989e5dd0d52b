"""Updates written byte by byte, as no PDF library would write them."""

import io
import re

from pyhanko.pdf_utils.reader import PdfFileReader

FREE, IN_FILE, IN_STREAM = 0, 1, 2


def stream(data, entries=b""):
    return b"<< %b /Length %d >>\nstream\n%b\nendstream" % (entries, len(data), data)


class RawUpdate:
    def __init__(self, content):
        self.reader = PdfFileReader(io.BytesIO(content))
        self.content, self.entries, self.size = content, {}, int(self.reader.trailer["/Size"])
        self.previous = int(re.findall(rb"startxref\s+(\d+)", content)[-1])
        self.roots = {key: self.reader.trailer.raw_get(key).idnum for key in ("/Root", "/Info")}

    @property
    def summary(self):
        return self.reader.root["/Pages"]["/Kids"][3]

    @property
    def drawing(self):
        """The number of the summary page's content."""
        return self.summary.raw_get("/Contents").idnum

    def written(self, value):
        value.write_to_stream(out := io.BytesIO())
        return out.getvalue()

    def new_number(self):
        self.size += 1
        return self.size - 1

    def put(self, body, number=None, generation=0):
        number = number or self.new_number()
        self.entries[number] = (IN_FILE, len(self.content), generation)
        self.content += b"%d %d obj\n%b\nendobj\n" % (number, generation, body)
        return number

    def pack(self, bodies, *, listed=None, number=None):
        """Put objects in an object stream, and those `listed` in the table."""
        header, data = b"", b""
        for each, body in bodies.items():
            header, data = header + b"%d %d " % (each, len(data)), data + body + b"\n"
        number = self.put(stream(header + data, b"/Type /ObjStm /N %d /First %d" % (len(bodies), len(header))), number)
        for index, each in enumerate(bodies):
            if listed is None or each in listed:
                self.entries[each] = (IN_STREAM, number, index)

    def trailer(self, more=b""):
        roots = b" ".join(b"%b %d 0 R" % (key.encode(), number) for key, number in self.roots.items())
        return b"/Size %d /Prev %d %b %b" % (self.size, self.previous, roots, more)

    def put_table_stream(self, more=b""):
        number, start = self.new_number(), len(self.content)
        self.entries[number] = (IN_FILE, start, 0)
        rows = sorted(self.entries.items())
        data = b"".join(bytes([kind]) + a.to_bytes(4) + b.to_bytes(2) for _, (kind, a, b) in rows)
        index = b" ".join(b"%d 1" % each for each, _ in rows)
        self.put(stream(data, b"/Type /XRef /W [1 4 2] /Index [%b] %b" % (index, self.trailer(more))), number)
        return start

    def with_stream(self, more=b""):
        start = self.put_table_stream(more)
        return self.content + b"startxref\n%d\n%%%%EOF\n" % start

    def with_table(self, more=b"", *, twice=False):
        rows = b"".join(
            b"%d 1\n%010d %05d %b \n" % (number, a, b, b"n" if kind else b"f")
            for number, (kind, a, b) in sorted(self.entries.items())
        )
        table = b"xref\n0 1\n0000000000 65535 f \n%btrailer\n<< %b >>\n" % (rows * (1 + twice), self.trailer(more))
        return self.content + table + b"startxref\n%d\n%%%%EOF\n" % len(self.content)

    def with_both(self):
        start = self.put_table_stream()
        self.entries = {}
        return self.with_table(b"/XRefStm %d" % start)
