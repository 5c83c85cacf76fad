"""Reading a report as a browser would."""

import base64
from html.parser import HTMLParser
from xml.etree import ElementTree


class Page(HTMLParser):
    def __init__(self, path):
        super().__init__()
        self.tags, self.text = [], ""
        self.feed(path.read_text(encoding="utf-8"))

    def handle_starttag(self, tag, attributes):
        self.tags.append((tag, dict(attributes)))

    def handle_data(self, data):
        self.text += data

    def attributes(self, tag):
        return [attributes for name, attributes in self.tags if name == tag]

    def embedded(self, tag):
        return [base64.b64decode(one["src"].split(";base64,")[1]) for one in self.attributes(tag)]

    @property
    def picture_texts(self):
        """The text of each picture. This fails on an SVG that is not well formed."""
        return [" ".join(ElementTree.fromstring(svg).itertext()) for svg in self.embedded("img")]

    def classes(self, name):
        return [own for _, one in self.tags if name in (own := one.get("class", "").split())]

    def assert_self_contained(self):
        anchors = {f"#{one['id']}" for _, one in self.tags if "id" in one}
        assert all(one["href"] in anchors for _, one in self.tags if "href" in one)
        assert all(one["src"].startswith("data:") for _, one in self.tags if "src" in one)
