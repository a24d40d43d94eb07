# Each command sets up .venv first. book/reference/publishing.md has them all without make.
PYTHON ?= python3
VENV := .venv/bin/python
READY := .venv/.installed

.PHONY: book test lab student bench page format clean

book: $(READY)
	$(VENV) -m book._tools book

test: $(READY)
	$(VENV) -m ruff check .
	$(VENV) -m ruff format --check .
	$(VENV) -m mypy
	$(VENV) -m pytest

lab: $(READY)
	$(VENV) -m book._tools lab

student: $(READY)
	$(VENV) -m book._tools student

bench: $(READY)
	$(VENV) -m tests.benchmarks

page:
	@$(VENV) -m book._tools page $(PAGE)

format:
	@$(VENV) -m book._tools format $(PAGE)

clean:
	rm -rf _build

$(READY): pyproject.toml requirements.txt
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and \
		"This needs Python 3.11 or later. Name one, as in: make book PYTHON=python3.12")'
	$(VENV) -m pip --version >/dev/null 2>&1 || $(PYTHON) -m venv .venv
	$(VENV) -m pip install --quiet -r requirements.txt -e ".[test]"
	touch $@
