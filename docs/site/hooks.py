"""What MkDocs needs to make a site of pages that are written to be read in the repository.

The README and its neighbours become pages, the tutorial is executed in a Jupyter kernel, and LaTeX
becomes MathML, which browsers display with no script and no network.
"""

import html
import posixpath
import re
from pathlib import Path
from tempfile import TemporaryDirectory

import nbformat
from latex2mathml.converter import convert
from mkdocs.config.defaults import MkDocsConfig
from mkdocs.exceptions import PluginError
from mkdocs.structure.files import File, Files, InclusionLevel
from mkdocs.structure.pages import Page
from nbclient import NotebookClient
from nbclient.exceptions import CellExecutionError
from traitlets.config import Config

ROOT = Path(__file__).parents[2]
NOTEBOOK = "docs/tutorial.ipynb"

# The page of the site for each source that is not Markdown under docs/.
PAGES = {
    "README.md": "index.md",
    "CHANGELOG.md": "changelog.md",
    "CONTRIBUTING.md": "contributing.md",
    "rust/branchwave/README.md": "crate.md",
    NOTEBOOK: "tutorial.md",
}
SOURCES = {page: source for source, page in PAGES.items()}

CODE_OR_LINK = re.compile(r"^```.*?^```$|`[^`\n]*`|\]\((?!\w+:)([^)#\s]+)", re.M | re.S)
MATH_FENCE = re.compile(r"^```math\n(.*?)^```$", re.M | re.S)
MATH = re.compile(r'<(span|div) class="arithmatex">\\[(\[](.*?)\\[)\]]</\1>', re.S)
OUTPUT = re.compile(r"<!-- output (\d+) -->")

# The notebook's outputs as HTML. They are put in after Markdown has run, which would mangle them.
_outputs: list[str] = []


def on_files(files: Files, config: MkDocsConfig) -> Files:
    for source, page in PAGES.items():
        path = ROOT / source
        text = executed(path) if source == NOTEBOOK else path.read_text(encoding="utf-8")
        files.append(File.generated(config, page, content=text))
    for path in (ROOT / NOTEBOOK, ROOT / "CITATION.cff"):
        download = f"downloads/{path.name}"
        included = InclusionLevel.INCLUDED
        files.append(File.generated(config, download, abs_src_path=str(path), inclusion=included))
    return files


def on_page_markdown(markdown: str, page: Page, **_: object) -> str:
    name = page.file.src_uri
    source = SOURCES.get(name, f"docs/{name}")

    def relink(match: re.Match[str]) -> str:
        if match[1] is None:
            return match[0]
        target = posixpath.normpath(posixpath.join(posixpath.dirname(source), match[1]))
        if target in (source, "CITATION.cff") and not target.endswith(".md"):
            return f"](downloads/{posixpath.basename(target)}"
        return "](" + PAGES.get(target, posixpath.relpath(target, "docs"))

    return MATH_FENCE.sub(r"$$\n\1$$", CODE_OR_LINK.sub(relink, markdown))


def on_page_content(content: str, **_: object) -> str:
    content = MATH.sub(lambda m: mathml(html.unescape(m[2]), block=m[1] == "div"), content)
    # The citations of numpydoc, which mkdocstrings leaves as they are.
    content = re.sub(r"(\[\d+\])_|\.\. (\[\d+\])", r"\1\2", content)
    return OUTPUT.sub(lambda match: _outputs[int(match[1])], content)


def mathml(latex: str, *, block: bool) -> str:
    latex = re.sub(r"(?<=\\\\)\[\d+pt\]", "", latex)  # space between rows, which it would print
    markup = convert(latex, display="block" if block else "inline")
    if unknown := re.search(r">(\\[A-Za-z]+)<", markup):
        raise PluginError(f"cannot typeset {unknown[1]} in {latex.strip()}")
    markup = re.sub(r"<mi>(?=[a-z]{2,}<)", '<mi class="function">', markup)
    # Browsers would space the bars of an absolute value as if they were operators.
    return re.sub(r"<mo(?=[^>]*>&#x0007C;<)", '<mo lspace="0" rspace="0"', markup)


def executed(path: Path) -> str:
    """Run a notebook in an empty folder, and give it as Markdown with a marker for each output."""
    notebook = nbformat.read(path, as_version=4)
    with TemporaryDirectory() as folder:
        config = Config(KernelManager={"transport": "ipc", "ip": f"{folder}/kernel"})  # no port
        try:
            NotebookClient(notebook, timeout=300, config=config).execute(cwd=folder)
        except CellExecutionError as error:
            raise PluginError(f"{path.name} failed: {error}") from error
    _outputs.clear()
    parts = []
    for cell in notebook.cells:
        parts.append(f"```python\n{cell.source}\n```" if cell.cell_type == "code" else cell.source)
        for output in cell.get("outputs", []):
            if output.get("name") == "stderr":  # progress bars, which depend on the machine
                continue
            parts.append(f"<!-- output {len(_outputs)} -->")
            _outputs.append(f'<div class="output">{as_html(output)}</div>')
    return "\n\n".join(parts)


def as_html(output: nbformat.NotebookNode) -> str:
    data = output.get("data", {})
    for kind in ("image/gif", "image/png"):
        if kind in data:
            return f'<img alt="The figure of the code above" src="data:{kind};base64,{data[kind]}">'
    if "text/html" in data:
        return re.sub(r"<link [^>]*>", "", data["text/html"])  # the site fetches nothing
    if "text/latex" in data:
        return mathml(data["text/latex"].strip().strip("$"), block=True)
    return f"<pre><code>{html.escape(data.get('text/plain', output.get('text', '')))}</code></pre>"
