"""Each page by itself, with no site built. Choose one with, say, `-k torus`."""

import re

import nbformat
import pytest

from book._tools import lint, notebooks
from book._tools.execute import executed, run
from book._tools.pages import code_cells, contents, exercises, runnable, tags

CHAPTERS = [page for page in contents() if page.number]
KINDS = {"derive", "code", "explore"}


def each(pages):
    return pytest.mark.parametrize("page", pages, ids=lambda page: page.name)


def prose(notebook):
    return "\n\n".join(cell.source for cell in notebook.cells if cell.cell_type == "markdown")


def shown(cell, mime):
    return [output.data[mime] for output in cell.outputs if mime in output.get("data", {})]


def verdicts(cell):
    printed = "".join(output.get("text", "") for output in cell.outputs)
    return set(re.findall(r"(?m)^(Correct|Not yet|To do):", printed))


@each(CHAPTERS)
def test_opens_with_a_question_and_ends_with_summary_and_exercises(page):
    text = prose(page.read())
    assert text.startswith(f"({page.name})=\n")
    question, goals, _ = text.partition("\n## ")[0].partition(":class: goals")
    assert goals, "the goals come before the first section"
    assert "?" in question
    assert re.findall(r"(?m)^## (.*)", text)[-2:] == ["Summary", "Exercises"]


@each(CHAPTERS)
def test_has_exercises_of_mixed_kinds_each_with_a_solution(page):
    found = exercises(page.read())
    assert len(found) >= 3
    assert {"code"} < {exercise.kind for exercise in found} <= KINDS
    assert [exercise.label for exercise in found if not exercise.solved] == []


def test_the_book_has_forty_exercises():
    assert sum(len(exercises(page.read())) for page in CHAPTERS) >= 40


@each(runnable())
def test_code_passes_ruff(page):
    complaints = lint.complaints(page)
    assert not complaints, f"run `make format PAGE={page.docname}.md`\n{complaints}"


@each(CHAPTERS)
def test_has_an_explorer(page):
    cells = code_cells(executed(page.read()))
    assert any("decon-explorer" in html for cell in cells for html in shown(cell, "text/html"))


@each(runnable())
def test_figures_have_captions_and_alt_text(page):
    notebook = executed(page.read())
    in_solutions = {index for exercise in exercises(notebook) for index in exercise.solution}
    for index, cell in enumerate(notebook.cells):
        if cell.cell_type != "code" or "remove-cell" in tags(cell):
            continue
        options = cell.metadata.get("mystnb", {})
        images = [output for output in cell.outputs if "image/png" in output.get("data", {})]
        if any("text/html" not in output.data for output in images):
            assert len(images) == 1, f"one figure to a cell:\n{cell.source}"
            assert options.get("image", {}).get("alt"), f"no alt text:\n{cell.source}"
            if index not in in_solutions:
                assert {"name", "caption"} <= set(options.get("figure", {})), cell.source


@each(CHAPTERS)
def test_self_checks_accept_the_solution_and_reject_a_wrong_answer(page):
    notebook = executed(page.read())
    for exercise in exercises(notebook):
        if exercise.kind != "code" and "check" not in exercise.tagged:
            continue
        cells = {tag: [notebook.cells[i] for i in at] for tag, at in exercise.tagged.items()}
        assert {"stub", "check", "wrong", "check-solution"} <= set(cells), exercise.label
        assert all("remove-cell" in tags(cell) for cell in cells["wrong"]), exercise.label
        for cell in cells["check"]:
            assert verdicts(cell) == {"To do"}, (exercise.label, cell.outputs)
        for cell in cells["check-wrong"]:
            assert "Not yet" in verdicts(cell), (exercise.label, cell.outputs)
            crashed = re.search(r" raised \w*Error", str(cell.outputs))
            assert not crashed, f"{exercise.label}: a plausible wrong answer gives a value"
        for cell in cells["check-solution"]:
            assert verdicts(cell) == {"Correct"}, (exercise.label, cell.outputs)


@each(runnable())
def test_notebook_is_plain_markdown(page, targets):
    notebook = notebooks.convert(page, targets, solutions=True)
    nbformat.validate(notebook)
    text = prose(notebook)
    assert re.findall(r"(?m)(?:```|:::)\{.*|\{[a-z:]+\}`.*|^\([\w-]+\)=$|^:\w+:.*", text) == []
    assert re.findall(r"\]\((?!https?:)[^)]*\.(?:md|png|svg)\)", text) == [], "a link to a file"
    assert "%pip install" in text


@each(CHAPTERS)
def test_student_edition_holds_no_solution(page, targets):
    source = page.read()
    full = notebooks.convert(page, targets, solutions=True)
    student = notebooks.convert(page, targets, solutions=False)
    assert prose(full).count("<b>Solution</b>") == len(exercises(source))
    assert "<b>Solution</b>" not in prose(student)
    everything = [cell.source for cell in student.cells]
    for exercise in exercises(source):
        for index in exercise.solution:
            assert source.cells[index].source in prose(full)
        for index in exercise.solution + exercise.tagged.get("wrong", []):
            assert source.cells[index].source not in everything
            assert f"```python\n{source.cells[index].source}\n```" not in prose(student)
        for index in exercise.tagged.get("stub", []):
            assert source.cells[index].source in everything


@each(runnable())
def test_notebook_runs_in_an_empty_folder_with_only_the_package(page, targets, readers_python):
    student = notebooks.convert(page, targets, solutions=False)
    full = notebooks.convert(page, targets, solutions=True)
    # The two editions have the same code, so that one run speaks for both.
    assert [c.source for c in code_cells(student)] == [c.source for c in code_cells(full)]
    run(student, bake=False, python=readers_python)
    assert any(cell.outputs for cell in code_cells(student))
    assert set().union(*map(verdicts, code_cells(student))) <= {"To do"}
