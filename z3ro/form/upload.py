"""The form in a notebook: its widgets, and the files' way to the kernel."""

import io
from pathlib import Path
from typing import Any

try:
    import anywidget
    import ipywidgets as ui
    import matplotlib.pyplot as plt
    import traitlets
except ImportError as error:
    raise ImportError(f"the upload form needs z3ro's extra [notebooks] ({error})") from None

from z3ro import plots
from z3ro._frontend import display_data
from z3ro.explorers.live import show_live
from z3ro.files._source import MAX_BYTES
from z3ro.form import job
from z3ro.notebook import building_book

NO_KERNEL = "<p>To use the form, open the chapter in Jupyter, or read the book on its website.</p>"
_LOOK = {"style": {"description_width": "15em"}, "layout": {"width": "34em", "max_width": "98%"}}


class FilePicker(anywidget.AnyWidget):
    """A file chooser without the 10 MB limit of ``ipywidgets.FileUpload``."""

    _esm = Path(__file__).with_name("picker.js").read_text("utf-8")
    _css = Path(__file__).with_name("report.css").read_text("utf-8")
    label = traitlets.Unicode().tag(sync=True)
    status = traitlets.Unicode().tag(sync=True)
    max_bytes = traitlets.Int(MAX_BYTES).tag(sync=True)

    def __init__(self, label: str) -> None:
        super().__init__(label=label)
        self.name, self._size, self._content = "", 0, bytearray()
        self.on_msg(lambda _widget, message, buffers: self.receive(message, buffers))

    def receive(self, message: dict[str, Any], pieces: list[bytes]) -> None:
        """A message with a name announces a file. Those that follow carry its pieces."""
        if "name" in message:
            self.name, self._size, self._content = message["name"], message["size"], bytearray()
        self._content += b"".join(pieces)
        if self._size > self.max_bytes:
            self.status = f"{self.name} is over the limit of {self.max_bytes:,} bytes"
        elif len(self._content) < self._size:
            self.status = f"{self.name} is still arriving ({len(self._content) / self._size:.0%})"
        else:
            self.status = f"Received {self.name} ({self._size:,} bytes)" if self.name else ""

    def file(self) -> io.BytesIO:
        if len(self._content) != self._size:
            raise ValueError(self.status)
        upload = io.BytesIO(self._content)
        upload.name = self.name  # so that an error names the file
        return upload


class _Upload(ui.VBox):
    def __init__(self, label: str) -> None:
        self.picker = FilePicker(label)
        self.arguments = ui.Text(description=f"{label} options", placeholder="if asked", **_LOOK)
        super().__init__([self.picker, self.arguments])


class UploadForm:
    """Files, limits and a button. The result has the advice, the weights and the plots."""

    def __init__(self) -> None:
        self._uploads = uploads = list(map(_Upload, (job.CHANNEL, job.SWEEP, *job.CAPTURE)))
        self.channel, self.sweep, self.input, self.output = uploads
        self.fields = fields = [
            ui.Dropdown(options=list(allowed.items()), value=x, description=label, **_LOOK)
            if isinstance(allowed, dict)
            else ui.FloatText(x, description=label, **_LOOK)
            for label, x, allowed in job.FIELDS.values()
        ]
        self.full_snr_db, _, _, self.min_watts, self.min_percent, self.min_drive_db = fields
        self.button = ui.Button(description="Analyse", button_style="primary")
        self.button.on_click(lambda _button: self.analyse())
        self.result = ui.HTML().add_class("z3ro-keep").add_class("z3ro-report")
        capture = ui.Accordion([ui.VBox(uploads[2:])], selected_index=None)
        capture.set_title(0, "Or an I/Q capture instead of a sweep")  # as ipywidgets 7 needs
        self.widget = ui.VBox([*uploads[:2], capture, *fields, self.button, self.result])
        # A result, and above all its weights, must not outlive the files it came from.
        for control in [*fields, *(part for upload in uploads for part in upload.children)]:
            control.observe(lambda _: setattr(self.result, "value", ""), ["status", "value"])

    def analyse(self) -> None:
        self.result.value = "<p>Working…</p>"
        try:
            chosen = [upload for upload in self._uploads if upload.picker.name]
            files = {u.picker.label: (u.picker.file(), u.arguments.value) for u in chosen}
            values = dict(zip(job.FIELDS, (field.value for field in self.fields), strict=True))
            html, axes = job.analyse(files, values, plots.panel, full=True)
            for ax in axes:
                plt.close(ax.figure)  # or the notebook would draw it again under the next cell
                html += plots.svg_image(ax.figure, f"{ax.get_ylabel()} against {ax.get_xlabel()}")
        except Exception as error:  # JupyterLab would bury it in its log
            html = job.error(error)
        self.result.value = html


def show_form() -> None:
    """Display the form in a kernel. In the built book, say that it needs one."""
    text = "[Upload form: run this cell to see it]"
    if building_book():  # as text/html, the dark theme would give it a white box
        display_data({"text/plain": text, "text/markdown": NO_KERNEL})
    else:
        show_live(UploadForm().widget, text)
