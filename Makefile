# Short names for the tasks of .tools/run.py, which works without make too.
PYTHON ?= python3

.PHONY: run test lint wheels dev

run:
	$(PYTHON) .tools/run.py app $(ARGS)

test lint wheels dev:
	$(PYTHON) .tools/run.py $@ $(ARGS)
